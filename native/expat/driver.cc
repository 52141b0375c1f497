#include "expat/driver.h"

#include <algorithm>

#include "expat/callbacks.h"
#include "util/characters.h"

namespace expat_sax {
namespace {

// A start tag of this size could have enough attributes for their memory to matter.
constexpr size_t kHugeTag = 128 << 10;

bool contains(std::string_view text, std::string_view part) { return text.find(part) != text.npos; }

// Counts the quoted values, which needs no well-formed tag and no end of it.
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
  if (state_ == State::Idle && !catchUp(Goal::WhereDocumentIs)) return Step::Advanced;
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
  const size_t from = givenTo_ + unparsedInput().size();
  const bool isInSubset = document_.phase == Phase::Doctype;
  const bool isAtReference = bytes.size() > from && *window_.next() == '&';
  const size_t last = isInSubset ? bytes.find('>', bytes.find(']', from))
                                 : bytes.find_first_of(isAtReference ? ";>" : ">", from);
  return last == bytes.npos ? window_.size() : static_cast<int32_t>(last + 1);
}

// Expat would store all of a huge tag's attributes before we could count them.
void ExpatDriver::checkUnfinishedTag() {
  const std::string_view bytes = window_.pending();
  if (bytes.size() > kHugeTag && kind_ != EntityKind::Parameter && !document_.isInCdata &&
      bytes[0] == '<' && bytes[1] != '!' && bytes[1] != '?') {
    const int32_t tag = window_.consumed();
    document_.check(Limit::Attributes, countAttributes(bytes), {tag, tag});
  }
}

void ExpatDriver::readDeclaration(std::string_view token, int32_t end) {
  if (catchUp(Goal::WhereDocumentIs)) parse(token, end, Input::WholeToken);
}

void ExpatDriver::implyDoctype() {
  doctype_ = Doctype::Implied;
  readDeclaration("<!DOCTYPE a>", window_.consumed());
}

void ExpatDriver::readReference(int32_t end) {
  if (catchUp(Goal::InContent))
    parse(window_.source({window_.consumed(), end}), end, Input::WholeToken);
}

void ExpatDriver::readMadeUp(std::string_view markup) {
  if (catchUp(Goal::WhereDocumentIs)) parseMadeUp(markup);
}

std::string_view ExpatDriver::expandInValue(std::string_view reference) {
  if (!catchUp(Goal::InContent)) return {};
  parseMadeUp(("<" + document_.thread.wrapperName).append(" v='").append(reference).append("'/>"));
  return expandedValue_;
}

// Expat reads `bytes`, which stand for the window up to `end`.
void ExpatDriver::parse(std::string_view bytes, int32_t end, Input input) {
  exchangeTotals();
  applyXmlVersion();
  int size = 0;
  if (!load(bytes, size)) return;
  givenTo_ = end;
  input_ = input;
  run([this, size] { status_ = XML_ParseBuffer(expat_.get(), size, input_ == Input::LastPiece); });
}

// Made-up markup makes no event and opens no external entity, so expat never has to wait in it.
void ExpatDriver::parseMadeUp(std::string_view markup) {
  exchangeTotals();
  applyXmlVersion();
  int size = 0;
  if (!load(markup, size)) return;
  input_ = Input::MadeUp;
  if (XML_ParseBuffer(expat_.get(), size, XML_FALSE) != XML_STATUS_OK) {
    document_.fail(XML_GetErrorCode(expat_.get()), window_.consumed());
  }
  exchangeTotals();
}

// Copies bytes into expat's buffer, and sets `size` to the number that it now has to parse.
bool ExpatDriver::load(std::string_view bytes, int& size) {
  const std::string_view mark = givenBytes_ == 0 ? kByteOrderMark : "";
  size = static_cast<int>(mark.size() + bytes.size());
  char* const buffer = static_cast<char*>(XML_GetBuffer(expat_.get(), size));
  if (!buffer) return document_.fail(XML_ERROR_NO_MEMORY, window_.consumed());
  std::copy(bytes.begin(), bytes.end(), std::copy(mark.begin(), mark.end(), buffer));
  givenBytes_ += size;
  return true;
}

void ExpatDriver::exchangeTotals() {
  document_.amplification.exchangeWith(expat_.get(), window_.pending().size());
}

// The lane may have read the XML declaration, and then expat has not seen the version.
void ExpatDriver::applyXmlVersion() {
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
  noteDoctypeKeyword();
  if (mayMeetParameterEntity()) {
    if (!coroutine_) coroutine_ = std::make_unique<Coroutine>();
    coroutine_->start(call);
  } else {
    call();
  }
  afterCall();
}

// The keyword makes no event, and by the next call expat may have consumed it.
void ExpatDriver::noteDoctypeKeyword() {
  if (doctype_ == Doctype::NotSeen && document_.phase == Phase::Prolog &&
      contains(unparsedInput(), "<!DOCTYPE")) {
    doctype_ = Doctype::MayBeInInput;
  }
}

// A Coroutine costs a thread, so only a call that may meet an external parameter entity gets one.
// The external subset counts as such an entity. A wrong yes costs only time, but after a wrong no
// the parse fails, because externalEntity() cannot wait.
bool ExpatDriver::mayMeetParameterEntity() const {
  const Phase phase = document_.phase;
  const bool mayRead =
      document_.has(Switch::ParameterEntities) || document_.has(Switch::SuppliedDtd);
  if (!mayRead || phase == Phase::Content || phase == Phase::Epilog) return false;
  // Every reference to a parameter entity begins with "%", also one that leads to further ones.
  const bool mayHaveReference = contains(unparsedInput(), "%");
  if (kind_ == EntityKind::Parameter) return mayHaveReference;
  const bool asksForSubset =
      document_.prolog.hasExternalSubset || document_.has(Switch::SuppliedDtd);
  if (doctype_ == Doctype::NotSeen) return asksForSubset;
  if (doctype_ != Doctype::Seen) return true;
  return phase == Phase::Doctype && (asksForSubset || mayHaveReference);
}

// Moves to the state in which a call of expat has left the driver.
void ExpatDriver::afterCall() {
  if (document_.failure) return;
  if (state_ == State::StoppedAfterRoot) {
    window_.consumeTo(lastEvent_.to);
  } else if (isPaused() || status_ == XML_STATUS_SUSPENDED) {
    state_ = State::Suspended;
    return window_.consumeTo(std::max(lastEvent_.from, window_.consumed()));
  } else if (status_ == XML_STATUS_ERROR && !isOnlyWrapperOpen()) {
    return reportError();
  } else {
    advance();
  }
  reportUnknownEntities(lastEvent_);
  exchangeTotals();
}

// At the end of a fragment, expat reports XML_ERROR_NO_ELEMENTS for the made-up element around it.
// That is harmless if all of the fragment's own elements have been closed.
bool ExpatDriver::isOnlyWrapperOpen() const {
  return XML_GetErrorCode(expat_.get()) == XML_ERROR_NO_ELEMENTS && root_ == Root::Wrapper &&
         document_.scope.depth() == 0;
}

void ExpatDriver::reportError() {
  const XML_Error code = XML_GetErrorCode(expat_.get());
  const int32_t offset = currentSpan().from;
  if (code == XML_ERROR_INVALID_TOKEN) restoreTextBefore(offset);
  if (isInsideJunk(offset)) document_.fail(XML_ERROR_JUNK_AFTER_DOC_ELEMENT, lastEvent_.to);
  document_.fail(code, offset);  // Only the first failure counts.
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

// Expat refuses to be suspended twice, and inside a parameter entity at all.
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

// Expat counts the bytes that it has been given, made-up ones too. So the place of its current
// token is worked out backwards, from the end of what it has.
Span ExpatDriver::currentSpan() const {
  const int32_t first = window_.consumed();
  const int64_t index = currentByteIndex(expat_.get());
  if (index == -1) return {first, first};
  // A system expat may count in 32 bits, which the difference survives.
  const int32_t from = givenTo_ - static_cast<int32_t>(givenBytes_ - index);
  const int32_t to = from + static_cast<int32_t>(currentByteCount(expat_.get()));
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
