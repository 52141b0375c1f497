#include "parser/parser.h"

#include <algorithm>
#include <utility>

#include "lane/fast_lane.h"
#include "util/name_characters.h"
#include "util/out_of_memory.h"

namespace expat_sax {
namespace {

// A window of this size is not worth a call to free it.
constexpr size_t kSmallWindow = 8 << 10;
// An idle parser keeps one that a whole slice fits into.
constexpr size_t kKeptWindow = 128 << 10;
// Below this, the guard on expat's allocations is meant for documents that the lane would take.
constexpr size_t kLowAllocationThreshold = 1 << 20;
constexpr std::string_view kDeclarationStart = "<?xml";

bool startsDeclaration(const char* at) {
  return startsWith(at, kDeclarationStart) && isSpace(at[kDeclarationStart.size()]);
}

bool mayStartDeclaration(std::string_view bytes) { return isStartOf("<?xml ", bytes); }

}  // namespace

Parser::Parser(ThreadState& thread)
    : document_(thread), main_(document_, PendingEntity(), 0, false) {}

void Parser::begin() {
  end();
  document_.beginInput();
  status_ = Status::NeedsInput;
  bytesFed_ = 0;
  isBegun_ = true;
  isOverSize_ = isFinished_ = hasReadSuppliedDtd_ = false;
  // Without our patches expat could not account for the lane. It is then the tests' reference.
  usesLane_ =
      kIsTuned && document_.settings.count(Limit::AllocationThreshold) >= kLowAllocationThreshold;
}

void Parser::end() {
  if (!isBegun_) return;
  isBegun_ = false;
  status_ = Status::Failed;
  document_.fail(XML_ERROR_ABORTED, 0);  // silences the callbacks of paused parsers as they give up
  for (; !externals_.empty(); externals_.pop_back()) {
  }  // each depends on the one before it
  current_ = &main_;
  recovery_.reset();
  document_.endInput();
  main_.reset();
  if (main_.window.capacity() > kKeptWindow) main_.window.shrink();
}

void Parser::trim() {
  if (status_ != Status::NeedsInput) return;
  current_->slide();
  current_->window.shrink();
}

bool Parser::holdsMuchMemory() const {
  const size_t capacity = current_->window.capacity();
  if (status_ == Status::NeedsInput) return capacity > kSmallWindow;
  return capacity > kKeptWindow || main_.driver->isInUse() || document_.names.hasPrivateTable() ||
         recovery_;
}

std::string_view Parser::source() const {
  const InputWindow& window = current_->window;
  return window.source({0, std::max({window.consumed(), current_->driver->lastEventEnd(),
                                     document_.batch.quoted()})});
}

bool Parser::readsXml11() const {
  const InputWindow& window = current_->window;
  return document_.isXml11() &&
         !(window.isAtStart() && startsWith(window.next(), kDeclarationStart));
}

Status Parser::feed(std::string_view utf8, Feed mode) {
  if (status_ != Status::NeedsInput) return Status::Misused;
  const double allowed = document_.settings[Limit::DocumentBytes] - static_cast<double>(bytesFed_);
  if (static_cast<double>(utf8.size()) > allowed && !document_.amplification.isRereading()) {
    utf8 = utf8.substr(0, static_cast<size_t>(allowed));
    mode = Feed::Flush;
    isOverSize_ = true;
  }
  countInput(utf8.size());
  Entity& entity = *current_;
  entity.mode = mode;
  return makeBatch([&] {
    entity.window.append(utf8);
    document_.batch.open(entity.window.begin());
    const bool mayBeTooLong =
        entity.window.pending().size() > document_.settings.count(Limit::TokenBytes);
    return mode < Feed::Flush && !mayBeTooLong && entity.shouldDefer() ? Status::NeedsInput : run();
  });
}

void Parser::countInput(size_t bytes) {
  Amplification& amplification = document_.amplification;
  if (!amplification.isRereading()) bytesFed_ += bytes;
  // The modules of the supplied DTD are read again with it, unless the document can have asked for
  // them.
  const bool isReread = amplification.isRereading() && !document_.prolog.declaresParameterEntities;
  if (!current_->wasReadBefore || isReread) {
    amplification.addInput(bytes);
  } else if (current_->driver->kind() == EntityKind::General) {
    amplification.addExpansion(bytes);  // Expat counts the bytes of a parameter entity itself.
  }
}

Status Parser::resume() {
  if (status_ == Status::Finished && !externals_.empty()) {
    leaveEntity();
  } else if (status_ != Status::Suspended || current_->driver->hasPendingEntity()) {
    return Status::Misused;
  }
  return makeBatch([&] {
    document_.batch.open(window().begin());
    if (current_->driver->isSuspended()) current_->driver->resume();
    return run();
  });
}

bool Parser::enterEntity(int32_t id, bool wasReadBefore) {
  if (status_ != Status::Suspended || !current_->driver->hasPendingEntity()) return false;
  externals_.push_back(std::make_unique<Entity>(document_, current_->driver->takePendingEntity(),
                                                id, wasReadBefore));
  current_ = externals_.back().get();
  status_ = Status::NeedsInput;
  if (current_->isSuppliedDtd && std::exchange(hasReadSuppliedDtd_, true)) {
    main_.driver->syncTotals();
    document_.amplification.beginRereading(!document_.dtd.isEmpty());
  }
  return true;
}

void Parser::leaveEntity() {
  if (current_->isSuppliedDtd && document_.amplification.isRereading()) {
    document_.amplification.endRereading();
    main_.driver->syncTotals();
  }
  externals_.pop_back();
  current_ = externals_.empty() ? &main_ : externals_.back().get();
  isFinished_ = false;
}

template <typename Start>
Status Parser::makeBatch(Start start) {
  Entity& entity = *current_;
  entity.slide();
  if (runsOutOfMemory([&] { status_ = start(); })) {
    document_.batch.dropRun();
    document_.batch.open(entity.window.begin());
    document_.fail(XML_ERROR_NO_MEMORY, entity.window.consumed());
    status_ = reportFailure();
  }
  entity.keepFrom = document_.batch.close(entity.window.consumed());
  if (document_.has(Switch::Recover)) {
    entity.keepFrom =
        std::min(entity.keepFrom, RecoveryTokenizer::keepFrom(document_, entity.window));
  }
  return status_;
}

Status Parser::run() {
  current_->window.tokenEnd.reset();
  for (;;) {
    if (document_.failure) return reportFailure();
    if (current_->driver->isSuspended() || document_.batch.isFull()) return Status::Suspended;
    if (isFinished_ || current_->driver->isFinished()) break;
    if (!step()) return awaitInput();
  }
  document_.batch.endRun();
  return Status::Finished;
}

// Returns false if it takes more input to go on.
bool Parser::step() {
  Entity& entity = *current_;
  if (entity.driver->isRetired()) entity.replaceDriver();
  ExpatDriver& driver = *entity.driver;
  const bool isFinal = entity.mode == Feed::Final;
  if (driver.kind() == EntityKind::Parameter) return driver.readPiece(isFinal, true);
  if (driver.hasTurn()) return driver.readPiece(isFinal, !usesLane_);

  if (document_.phase == Phase::Prolog && document_.has(Switch::Fragment)) return openFragment();
  if (document_.phase == Phase::Epilog && document_.has(Switch::MultipleDocuments) &&
      !document_.isInCdata) {
    return passEpilog();
  }
  if (document_.phase == Phase::Prolog && document_.has(Switch::SuppliedDtd) &&
      !document_.prolog.hasDoctype) {
    return seekDoctype();
  }
  using Stop = FastLane::Stop;
  const Stop stop =
      usesLane_ ? FastLane(document_, entity.window, driver.baseDepth()).take() : Stop::Declined;
  if (stop == Stop::Paused) return true;
  // An error in the unfinished token comes before a limit, or input that cannot be decoded.
  const size_t pending = entity.window.pending().size();
  const bool needsVerdict = (entity.mode == Feed::Flush && pending > 0) || isFinal ||
                            pending > document_.settings.count(Limit::TokenBytes);
  return (stop == Stop::Declined || needsVerdict) && readDeclinedToken();
}

bool Parser::readDeclinedToken() {
  Entity& entity = *current_;
  const bool isFinal = entity.mode == Feed::Final;
  if (entity.window.pending().empty() && (!isFinal || isComplete())) return isFinished_ = isFinal;
  if (!document_.has(Switch::Recover)) return entity.driver->readPiece(isFinal, !usesLane_);
  if (!recovery_) recovery_ = std::make_unique<RecoveryState>();
  return RecoveryTokenizer(document_, entity.window, *entity.driver, *recovery_, isFinal).step();
}

bool Parser::isComplete() const {
  const bool needsRoot = current_ == &main_ && !document_.has(Switch::Fragment);
  return !document_.isInCdata &&
         (needsRoot ? document_.phase == Phase::Epilog
                    : document_.scope.depth() == current_->driver->baseDepth());
}

// A fragment is content from the start, or from the end of its XML declaration.
bool Parser::openFragment() {
  InputWindow& window = main_.window;
  const std::string_view bytes = window.pending();
  const bool mayGrow = main_.mode != Feed::Final;
  if (window.isAtStart() && (startsDeclaration(window.next()) || mayStartDeclaration(bytes))) {
    const size_t close = bytes.find(document_.has(Switch::Recover) ? ">" : "?>");
    if (close == bytes.npos && document_.has(Switch::Recover))
      window.tokenEnd.expectTerminator(">");
    if (close == bytes.npos && mayGrow) return false;
    if (close != bytes.npos) {
      if (usesLane_ && FastLane(document_, window, 0).takeMisc() == FastLane::Stop::Paused)
        return true;
      if (document_.has(Switch::Recover)) return readDeclinedToken();
      const int32_t last = window.consumed() + static_cast<int32_t>(close) - 1;
      main_.driver->readDeclaration(bytes.substr(0, close + 2), last + 3);
      // Expat would take the "?>" for more of this character, and wait for the rest.
      if (!isAscii(bytes[close - 1])) document_.fail(XML_ERROR_INVALID_TOKEN, last);
      return true;
    }
  }
  document_.phase = Phase::Content;
  return true;
}

// The supplied DTD must have been read before the root, with or without a DOCTYPE.
bool Parser::seekDoctype() {
  InputWindow& window = main_.window;
  const char* const at = window.next();
  const bool isFinal = main_.mode == Feed::Final;
  if (window.pending().size() < 2 && !isFinal) return false;
  const bool isMisc = *at == '<' ? at[1] == '?' || (at[1] == '!' && !startsWith(at, "<![CDATA["))
                                 : isSpace(*at) || window.pending().empty();
  if (!isMisc) {
    // Expat asks for it at the root by itself, but the recovery tokenizer would never give it the
    // root.
    if (!document_.has(Switch::Recover)) return readDeclinedToken();
    main_.driver->implyDoctype();
    return true;
  }
  return (usesLane_ && FastLane(document_, window, 0).takeMisc() == FastLane::Stop::Paused) ||
         readDeclinedToken();
}

// A document lasts until the next one begins, because comments and instructions may follow its
// root.
bool Parser::passEpilog() {
  InputWindow& window = main_.window;
  const char* const at = window.next();
  const std::string_view bytes = window.pending();
  const bool hasMark = startsWith(at, kByteOrderMark);
  if (hasMark || startsDeclaration(at) || startsWith(at, "<!DOCTYPE") ||
      (*at == '<' && nameStartAt(at + 1))) {
    if (hasMark) window.consumeTo(at + kByteOrderMark.size());
    document_.batch.add(Event::NextDocument, 0, window.spanOf(at, at));
    main_.replaceDriver();
    document_.beginDocument();
    window.markStart();
    return true;
  }
  const bool isFinal = main_.mode == Feed::Final;
  if (!isFinal && (mayStartDeclaration(bytes) || isStartOf(kByteOrderMark, bytes))) return false;
  const FastLane::Stop stop = FastLane(document_, window, 0).takeMisc();
  if (stop == FastLane::Stop::Paused) return true;
  return (stop == FastLane::Stop::Declined || isFinal) && readDeclinedToken();
}

Status Parser::awaitInput() {
  Entity& entity = *current_;
  const int32_t token = entity.window.consumed();
  if (isOverSize_) document_.fail(Limit::DocumentBytes, token);
  if (!document_.check(Limit::TokenBytes, entity.window.pending().size(), {token, token}) ||
      isOverSize_) {
    return reportFailure();
  }
  entity.noteUnfinished();
  if (entity.mode != Feed::More) document_.batch.endRun();
  return Status::NeedsInput;
}

Status Parser::reportFailure() {
  const auto [code, offset] = *document_.failure;
  const Scope& scope = document_.scope;
  const char* const message = code > 0 ? XML_ErrorString(static_cast<XML_Error>(code)) : nullptr;
  const std::string_view element =
      scope.depth() > 0 ? scope.elements.back().name->text : std::string_view();
  document_.batch.add(Event::Error, code, {offset, offset},
                      {nullable(message), element, current_->driver->undeclaredEntity()});
  return Status::Failed;
}

}  // namespace expat_sax
