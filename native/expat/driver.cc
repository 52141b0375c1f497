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

Step ExpatDriver::readPiece(bool isFinal, bool takesAll) {
  if (state_ == State::Idle && !catchUp(false)) return Step::Advanced;
  state_ = State::Reading;
  const bool isExhausted = givenTo_ == window_.size();
  if (isExhausted && !isFinal) return Step::NeedsInput;
  checkUnfinishedTag();
  if (document_.failure) return Step::Advanced;
  const int32_t end = takesAll ? window_.size() : pieceEnd();
  parse(window_.source({givenTo_, end}), end, isExhausted ? Input::LastPiece : Input::Piece);
  return Step::Advanced;
}

// The end of a piece is a guess, which costs only time if it is wrong. Each piece is at least as
// long as the unfinished token before it, so that expat scans no byte more than a few times.
int32_t ExpatDriver::pieceEnd() const {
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
  if (catchUp(false)) parse(token, end, Input::WholeToken);
}

void ExpatDriver::implyDoctype() {
  doctype_ = Doctype::Implied;
  readDeclaration("<!DOCTYPE a>", window_.consumed());
}

void ExpatDriver::readReference(int32_t end) {
  if (catchUp(true)) parse(window_.source({window_.consumed(), end}), end, Input::WholeToken);
}

void ExpatDriver::readMadeUp(std::string_view markup) {
  if (catchUp(false)) parseMadeUp(markup);
}

std::string_view ExpatDriver::expandInValue(std::string_view reference) {
  if (!catchUp(true)) return {};
  parseMadeUp(("<" + document_.thread.wrapperName).append(" v='").append(reference).append("'/>"));
  return scratch_;
}

void ExpatDriver::parse(std::string_view bytes, int32_t end, Input input) {
  syncTotals();
  int size = 0;
  if (!load(bytes, size)) return;
  givenTo_ = end;
  input_ = input;
  run([this, size] { status_ = XML_ParseBuffer(expat_.get(), size, input_ == Input::LastPiece); });
}

void ExpatDriver::parseMadeUp(std::string_view markup) {
  syncTotals();
  int size = 0;
  if (!load(markup, size)) return;
  input_ = Input::MadeUp;
  if (XML_ParseBuffer(expat_.get(), size, XML_FALSE) != XML_STATUS_OK) {
    document_.fail(XML_GetErrorCode(expat_.get()), window_.consumed());
  }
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
  state_ = State::Reading;
  if (isPaused()) {
    coroutine_->resume();
    return afterCall();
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
  afterCall();
}

// A Coroutine costs a thread, so only a call that may meet an external parameter entity gets one.
bool ExpatDriver::mayMeetParameterEntity() {
  const Phase phase = document_.phase;
  const bool mayRead =
      document_.has(Switch::ParameterEntities) || document_.has(Switch::SuppliedDtd);
  if (!mayRead || phase == Phase::Content || phase == Phase::Epilog) return false;
  const std::string_view bytes = window_.source({window_.consumed(), givenTo_});
  if (kind_ == EntityKind::Parameter) return contains(bytes, "%");
  const bool asksForSubset =
      document_.prolog.hasExternalSubset || document_.has(Switch::SuppliedDtd);
  if (doctype_ == Doctype::NotSeen && contains(bytes, "<!DOCTYPE"))
    doctype_ = Doctype::MayBeInInput;
  if (doctype_ != Doctype::Seen) return doctype_ != Doctype::NotSeen || asksForSubset;
  return phase == Phase::Doctype && (asksForSubset || contains(bytes, "%"));
}

void ExpatDriver::afterCall() {
  if (document_.failure) return;
  if (state_ == State::StoppedAfterRoot) {
    window_.consumeTo(lastEvent_.to);
  } else if (isPaused() || status_ == XML_STATUS_SUSPENDED) {
    state_ = State::Suspended;
    return window_.consumeTo(std::max(lastEvent_.from, window_.consumed()));
  } else if (status_ == XML_STATUS_ERROR && reportError()) {
    return;
  } else {
    advance();
  }
  reportUnknownEntities(lastEvent_);
  syncTotals();
}

// Returns false for the one error that is none: we never close the wrapper around a fragment.
bool ExpatDriver::reportError() {
  const XML_Error code = XML_GetErrorCode(expat_.get());
  if (code == XML_ERROR_NO_ELEMENTS && root_ == Root::Wrapper && document_.scope.depth() == 0) {
    return false;
  }
  const int32_t offset = currentSpan().from;
  if (code == XML_ERROR_INVALID_TOKEN) restoreTextBefore(offset);
  if (isInsideJunk(offset)) document_.fail(XML_ERROR_JUNK_AFTER_DOC_ELEMENT, lastEvent_.to);
  document_.fail(code, offset);
  return true;
}

// Consumes what expat has read, and decides whether it must read the next token too.
void ExpatDriver::advance() {
  window_.consumeTo(input_ == Input::Piece ? currentSpan().from : givenTo_);
  if (input_ != Input::Piece) {
    state_ = input_ == Input::LastPiece ? State::Finished : State::Idle;
    return;
  }
  // The first tokens of a DOCTYPE have no event, so the phase does not show that it has begun.
  const bool mayBeInDoctype =
      document_.phase == Phase::Doctype ||
      (document_.phase == Phase::Prolog && window_.source({givenTo_ - 1, givenTo_}) != ">");
  const bool mustGoOn = window_.consumed() < givenTo_ || mayBeInDoctype || document_.isInCdata;
  state_ = mustGoOn ? State::Reading : State::Idle;
}

// Expat refuses a word after the root as junk if the input is cut there, and otherwise may find
// fault with what follows the word.
bool ExpatDriver::isInsideJunk(int32_t errorOffset) const {
  return document_.phase == Phase::Epilog && errorOffset > lastEvent_.to &&
         window_.begin()[lastEvent_.to] != '<';
}

// On "]]>" expat drops the text token that leads up to it, so how much arrived before the error
// would depend on where the input was cut.
void ExpatDriver::restoreTextBefore(int32_t errorOffset) {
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
  } else if (isPaused() && !pause()) {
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
