#include "expat/driver.h"

#include <algorithm>

#include "expat/callbacks.h"
#include "util/characters.h"

namespace expat_sax {
namespace {

bool contains(std::string_view text, std::string_view part) { return text.find(part) != text.npos; }

size_t countAttributes(std::string_view startTag) {
  size_t count = 0;
  char quote = 0;
  for (const char byte : startTag) {
    if (quote) {
      if (byte == quote) quote = 0;
    } else if (byte == '"' || byte == '\'') {
      quote = byte;
      ++count;
    } else if (byte == '>') {
      break;
    }
  }
  return count;
}

}  // namespace

ExpatDriver::ExpatDriver(Document& document, InputWindow& window, PendingEntity pending, int32_t id)
    : document_(document),
      window_(window),
      kind_(pending.kind),
      baseDepth_(document.scope.depth()),
      expat_(std::move(pending.expat)) {
  if (!expat_) return;
  Callbacks::adopt(*this);
  if (!XML_SetBase(expat_.get(), std::to_string(id).c_str()))
    document_.fail(XML_ERROR_NO_MEMORY, 0);
}

bool ExpatDriver::readPiece(bool isFinal, bool keepsTurn) {
  if (!hasTurn_ && !catchUp(false)) return true;
  hasTurn_ = true;
  isWholeToken_ = false;
  const bool isExhausted = givenTo_ == window_.size();
  if (isExhausted && !isFinal) return false;
  checkUnfinishedTag();
  const int32_t end = pieceEnd(keepsTurn);
  if (!document_.failure) give(window_.source({givenTo_, end}), end, isExhausted);
  return true;
}

// A guess that costs only time if it is wrong. Each piece is as long as the unfinished token before
// it, so that expat scans no byte more than a few times.
int32_t ExpatDriver::pieceEnd(bool keepsTurn) const {
  if (keepsTurn) return window_.size();
  const std::string_view bytes = window_.source({0, window_.size()});
  const size_t from = 2 * static_cast<size_t>(givenTo_) - window_.consumed();
  const bool isInSubset = document_.phase == Phase::Doctype;
  const size_t last =
      isInSubset
          ? bytes.find('>', bytes.find(']', from))
          : bytes.find_first_of(bytes.size() > from && *window_.next() == '&' ? ";>" : ">", from);
  return last == bytes.npos ? window_.size() : static_cast<int32_t>(last + 1);
}

// Expat would store all of a huge tag's attributes before we could count them.
void ExpatDriver::checkUnfinishedTag() {
  const std::string_view bytes = window_.pending();
  if (bytes.size() > 128 << 10 && kind_ != EntityKind::Parameter && !document_.isInCdata &&
      bytes[0] == '<' && bytes[1] != '!' && bytes[1] != '?') {
    const int32_t tag = window_.consumed();
    document_.check(Limit::Attributes, countAttributes(bytes), {tag, tag});
  }
}

void ExpatDriver::readDeclaration(std::string_view token, int32_t end) {
  isWholeToken_ = true;
  if (catchUp(false)) give(token, end, false);
}

void ExpatDriver::implyDoctype() {
  isDoctypeImplied_ = true;
  readDeclaration("<!DOCTYPE a>", window_.consumed());
}

void ExpatDriver::readReference(int32_t end) {
  isWholeToken_ = true;
  if (catchUp(true)) give(window_.source({window_.consumed(), end}), end, false);
}

void ExpatDriver::readMuted(std::string_view token) {
  if (catchUp(false)) inject(token);
}

std::string_view ExpatDriver::expandInValue(std::string_view reference) {
  if (!catchUp(true)) return {};
  inject(("<" + document_.thread.wrapperName).append(" v='").append(reference).append("'/>"));
  return scratch_;
}

void ExpatDriver::give(std::string_view bytes, int32_t end, bool isFinal) {
  syncTotals();
  int size = 0;
  if (!load(bytes, size)) return;
  givenTo_ = end;
  isFinal_ = isFinal;
  run([this, size] { status_ = XML_ParseBuffer(expat_.get(), size, isFinal_); });
}

void ExpatDriver::inject(std::string_view markup) {
  syncTotals();
  int size = 0;
  if (!load(markup, size)) return;
  isMuted_ = true;
  if (XML_ParseBuffer(expat_.get(), size, XML_FALSE) != XML_STATUS_OK) {
    document_.fail(XML_GetErrorCode(expat_.get()), window_.consumed());
  }
  isMuted_ = false;
  syncTotals();
}

bool ExpatDriver::load(std::string_view bytes, int& size) {
  const std::string_view mark = givenBytes_ == 0 ? kByteOrderMark : "";
  size = static_cast<int>(mark.size() + bytes.size());
  char* const buffer = static_cast<char*>(XML_GetBuffer(expat_.get(), size));
  if (!buffer) return document_.fail(XML_ERROR_NO_MEMORY, window_.consumed());
  std::copy(bytes.begin(), bytes.end(), std::copy(mark.begin(), mark.end(), buffer));
  givenBytes_ += size;
  return true;
}

void ExpatDriver::syncTotals() {
  document_.amplification.exchangeWith(expat_.get(), window_.pending().size());
#ifdef EXPAT_SAX_TUNED
  if (document_.isXml11()) expatAllowXml11(expat_.get());
#endif
}

void ExpatDriver::resume() {
  if (coroutine_ && coroutine_->isUnfinished()) {
    coroutine_->resume();
    return settle();
  }
  run([this] { status_ = XML_ResumeParser(expat_.get()); });
}

template <typename Call>
void ExpatDriver::run(Call call) {
  if (mayMeetParameterEntity()) {
    if (!coroutine_) coroutine_ = std::make_unique<Coroutine>();
    coroutine_->start(call);
  } else {
    call();
  }
  settle();
}

// Only then is a call worth a Coroutine.
bool ExpatDriver::mayMeetParameterEntity() {
  const Phase phase = document_.phase;
  const bool mayRead =
      document_.has(Switch::ParameterEntities) || document_.has(Switch::SuppliedDtd);
  if (!mayRead || phase == Phase::Content || phase == Phase::Epilog) return false;
  const std::string_view bytes = window_.source({window_.consumed(), givenTo_});
  if (kind_ == EntityKind::Parameter) return contains(bytes, "%");
  const bool asksForSubset =
      document_.prolog.hasExternalSubset || document_.has(Switch::SuppliedDtd);
  maySeeDoctype_ = maySeeDoctype_ || contains(bytes, "<!DOCTYPE");
  if (!knowsDoctype_) return maySeeDoctype_ || asksForSubset;
  return phase == Phase::Doctype && (asksForSubset || contains(bytes, "%"));
}

void ExpatDriver::settle() {
  const bool isPaused = coroutine_ && coroutine_->isUnfinished();
  isSuspended_ = !document_.failure && (isPaused || status_ == XML_STATUS_SUSPENDED);
  if (document_.failure) return;
  if (isSuspended_) return window_.consumeTo(std::max(lastEvent_.from, window_.consumed()));
  conclude();
  if (!document_.failure) reportUnknownEntities(lastEvent_);
  syncTotals();
}

void ExpatDriver::conclude() {
  if (isRetired_) {
    hasTurn_ = false;
    return window_.consumeTo(lastEvent_.to);
  }
  if (status_ == XML_STATUS_ERROR) {
    const XML_Error code = XML_GetErrorCode(expat_.get());
    // We never close the element that stands around a fragment.
    if (code != XML_ERROR_NO_ELEMENTS || !isWrapped_ || document_.scope.depth() > 0) {
      const int32_t offset = currentSpan().from;
      if (code == XML_ERROR_INVALID_TOKEN) recoverTextBefore(offset);
      if (isInsideJunk(offset)) document_.fail(XML_ERROR_JUNK_AFTER_DOC_ELEMENT, lastEvent_.to);
      document_.fail(code, offset);
      return;
    }
  }
  isFinished_ = isFinal_;
  window_.consumeTo(isWholeToken_ || isFinal_ ? givenTo_ : currentSpan().from);

  // The start of a DOCTYPE is tokens without an event.
  const bool mayBeInDoctype =
      document_.phase == Phase::Doctype ||
      (document_.phase == Phase::Prolog && window_.source({givenTo_ - 1, givenTo_}) != ">");
  hasTurn_ =
      !isWholeToken_ && (window_.consumed() < givenTo_ || mayBeInDoctype || document_.isInCdata);
}

// Expat refuses a word after the root as junk if the input is cut there, and otherwise may find
// fault with what follows the word.
bool ExpatDriver::isInsideJunk(int32_t errorOffset) const {
  return document_.phase == Phase::Epilog && errorOffset > lastEvent_.to &&
         window_.begin()[lastEvent_.to] != '<';
}

// On "]]>" expat drops the text token that leads up to it, so how much arrived before the error
// would depend on where the input was cut.
void ExpatDriver::recoverTextBefore(int32_t errorOffset) {
  const int32_t end = errorOffset - 2;
  if (document_.phase != Phase::Content || end <= lastEvent_.to ||
      !startsWith(window_.begin() + end, "]]>")) {
    return;
  }
  std::string_view text = window_.source({lastEvent_.to, end});
  if (contains(text, "<")) return;
  // References that expanded to nothing have made no event.
  while (!text.empty() && text[0] == '&') {
    const size_t semicolon = text.find(';');
    if (semicolon == text.npos) return;
    text.remove_prefix(semicolon + 1);
  }
  lastEvent_ = {end - static_cast<int32_t>(text.size()), end};
  document_.batch.addText(text, lastEvent_);
}

void ExpatDriver::suspend() {
  XML_ParsingStatus status;
  XML_GetParsingStatus(expat_.get(), &status);
  if (status.parsing != XML_PARSING) return;
  if (kind_ != EntityKind::Parameter) {
    XML_StopParser(expat_.get(), XML_TRUE);
  } else if (coroutine_ && coroutine_->isUnfinished() && !pause()) {
    abort();
  }
}

Span ExpatDriver::currentSpan() const {
  const int32_t first = window_.consumed();
  const XML_Index index = XML_GetCurrentByteIndex(expat_.get());
  if (index == -1) return {first, first};
  // A system expat may count in 32 bits, which the difference survives.
  const int32_t from = givenTo_ - static_cast<int32_t>(givenBytes_ - index);
  const int32_t to = from + XML_GetCurrentByteCount(expat_.get());
  const int32_t start = std::clamp(from, first, givenTo_);
  return {start, std::clamp(to, start, givenTo_)};
}

void ExpatDriver::slide(int32_t count) {
  for (int32_t* offset : {&givenTo_, &lastEvent_.from, &lastEvent_.to}) {
    *offset = std::max(*offset - count, 0);
  }
}

void ExpatDriver::reportUnknownEntities(Span span) {
  using Treatment = UnknownEntity::Treatment;
  for (const auto& [name, treatment] : unknownEntities_) {
    if (treatment == Treatment::Dropped || treatment == Treatment::Kept) {
      document_.batch.add(Event::DroppedEntity, treatment == Treatment::Kept, span, {name});
    } else {
      const Repair kind = treatment == Treatment::Html ? Repair::HtmlEntity : Repair::UnknownEntity;
      const int32_t tag = kFirstName + document_.names.intern(name).index;
      document_.repair(kind, XML_ERROR_UNDEFINED_ENTITY, span.from, tag, {0, 0});
    }
  }
  unknownEntities_.clear();
}

}  // namespace expat_sax
