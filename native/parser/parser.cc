#include "parser/parser.h"

#include <algorithm>
#include <utility>

#include "util/name_characters.h"
#include "util/out_of_memory.h"

namespace expat_sax {
namespace {

using ExpatState = ExpatDriver::State;

// A window of this size is not worth a call to free it.
constexpr size_t kSmallWindow = 8 << 10;
// An idle parser keeps one that a whole slice fits into.
constexpr size_t kKeptWindow = 128 << 10;
constexpr std::string_view kDeclarationStart = "<?xml";

bool startsDeclaration(const char* at) {
  return startsWith(at, kDeclarationStart) && isSpace(at[kDeclarationStart.size()]);
}

bool mayStartDeclaration(std::string_view bytes) { return isStartOf("<?xml ", bytes); }

bool mayStartDocument(std::string_view bytes) {
  return mayStartDeclaration(bytes) || isStartOf(kByteOrderMark, bytes) ||
         isStartOf("<!DOCTYPE", bytes) || (bytes[0] == '<' && isCutSequence(bytes.substr(1)));
}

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
  expansions_.assign(1, {0, 0});
  if (selector_) selector_->begin();
  // Without our patches expat could not account for the lane. It is then the tests' reference.
  usesLane_ = kIsTuned && !document_.has(Switch::NoFastLane);
}

void Parser::end() {
  if (!isBegun_) return;
  isBegun_ = false;
  status_ = Status::Failed;
  // The failure silences the callbacks of paused parsers as they give up.
  document_.fail(XML_ERROR_ABORTED, 0);
  // Each entity depends on the one before it, so the last goes first.
  while (!externals_.empty()) externals_.pop_back();
  current_ = &main_;
  recovery_.reset();
  document_.endInput();
  main_.reset();
  if (main_.window.capacity() > kKeptWindow) main_.window.shrink();
}

void Parser::select(std::string_view packed) {
  end();
  selector_ = packed.empty() ? nullptr : std::make_unique<Selector>(document_, packed);
}

bool Parser::moveTo(const Position& position, uint64_t byteIndex, uint64_t expansion) {
  if (status_ != Status::NeedsInput || current_ != &main_) return false;
  slide();
  if (main_.window.size() > 0 || document_.isInCdata) return false;
  const auto skipped = static_cast<int64_t>(byteIndex - main_.window.byteIndexAt(0));
  main_.window.moveTo(position, byteIndex);
  document_.amplification.skip(skipped, expansion);
  bytesFed_ += skipped;
  expansions_.assign(1, {0, expansion});
  return true;
}

uint64_t Parser::expansionAt(int32_t offset) const {
  if (offset > main_.window.size()) return document_.amplification.expansion();
  const auto isBefore = [offset](const Expansion& mark) { return mark.offset <= offset; };
  return std::partition_point(expansions_.begin() + 1, expansions_.end(), isBefore)[-1].total;
}

void Parser::noteExpansion() {
  const uint64_t total = document_.amplification.expansion();
  if (current_ == &main_ && total != expansions_.back().total) {
    expansions_.push_back({main_.window.consumed(), total});
  }
}

// Before the start tags of the open elements leave the window, their lines are noted for a message.
void Parser::slide() {
  Entity& entity = *current_;
  const GrowingArray<OpenElement>& elements = document_.scope.elements;
  if (entity.keepFrom > 0) {
    size_t level = elements.size();
    while (level > entity.driver->baseDepth() && elements[level - 1].place >= 0) --level;
    for (; level < elements.size(); ++level) {
      int64_t& place = elements[level].place;
      place = ~entity.window.positionAt(static_cast<int32_t>(place)).line;
    }
  }
  entity.slide();
  expansions_.erase(expansions_.begin(), expansions_.end() - 1);
}

void Parser::trim() {
  if (status_ != Status::NeedsInput) return;
  slide();
  current_->window.shrink();
}

bool Parser::holdsMuchMemory() const {
  const size_t capacity = current_->window.capacity();
  if (status_ == Status::NeedsInput) return capacity > kSmallWindow;
  return capacity > kKeptWindow || main_.driver->isInUse() || document_.names.hasPrivateTable() ||
         recovery_;
}

std::string_view Parser::source() const {
  if (hasOwnSource()) return *selector_->ownSource();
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
    if (current_->driver->state() == ExpatState::Suspended) current_->driver->resume();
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
    main_.driver->exchangeTotals();
    document_.amplification.beginRereading(!document_.dtd.isEmpty());
  }
  return true;
}

void Parser::leaveEntity() {
  if (current_->isSuppliedDtd && document_.amplification.isRereading()) {
    document_.amplification.endRereading();
    main_.driver->exchangeTotals();
  }
  externals_.pop_back();
  current_ = externals_.empty() ? &main_ : externals_.back().get();
  isFinished_ = false;
}

template <typename Start>
Status Parser::makeBatch(Start start) {
  Entity& entity = *current_;
  slide();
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
  if (selector_) selector_->filter();
  return status_;
}

Status Parser::run() {
  current_->window.tokenEnd.reset();
  for (;;) {
    if (document_.failure) return reportFailure();
    if (current_->driver->state() == ExpatState::StoppedAfterRoot) current_->replaceDriver();
    const ExpatState expat = current_->driver->state();
    if (expat == ExpatState::Suspended || document_.batch.isFull()) return Status::Suspended;
    if (isFinished_ || expat == ExpatState::Finished) break;
    const Step result = step();
    if (document_.has(Switch::TrackExpansion)) noteExpansion();
    if (result == Step::NeedsInput) return awaitInput();
  }
  document_.batch.endRun();
  return Status::Finished;
}

Parser::Tokenizer Parser::nextTokenizer() const {
  const ExpatDriver& driver = *current_->driver;
  if (driver.kind() == EntityKind::Parameter || driver.state() == ExpatState::Reading) {
    return Tokenizer::Expat;
  }
  if (document_.phase == Phase::Prolog) {
    if (document_.has(Switch::Fragment)) return Tokenizer::FragmentStart;
    if (document_.has(Switch::SuppliedDtd) && !document_.prolog.hasDoctype) {
      return Tokenizer::BeforeSuppliedDtd;
    }
  }
  const bool isAfterRoot = document_.phase == Phase::Epilog && !document_.isInCdata;
  return isAfterRoot && document_.has(Switch::MultipleDocuments) ? Tokenizer::BetweenDocuments
                                                                 : Tokenizer::FastLane;
}

Step Parser::step() {
  switch (nextTokenizer()) {
    case Tokenizer::Expat:
      return current_->driver->readPiece(
          current_->isFinal(),
          expatTakesAll() || current_->driver->kind() == EntityKind::Parameter);
    case Tokenizer::FragmentStart:
      return readFragmentStart();
    case Tokenizer::BeforeSuppliedDtd:
      return readBeforeSuppliedDtd();
    case Tokenizer::BetweenDocuments:
      return readBetweenDocuments();
    default:
      return readWithFastLane();
  }
}

Step Parser::readWithFastLane() {
  Entity& entity = *current_;
  if (!usesLane_) return readDeclinedToken();
  const FastLane::Stop stop = FastLane(document_, entity.window, entity.driver->baseDepth()).take();
  if (stop == FastLane::Stop::Advanced) return Step::Advanced;
  // An error in the unfinished token comes before a limit, and before input that cannot be decoded.
  const size_t pending = entity.window.pending().size();
  const bool cannotWait = (entity.mode == Feed::Flush && pending > 0) || entity.isFinal() ||
                          pending > document_.settings.count(Limit::TokenBytes);
  return stop == FastLane::Stop::Declined || cannotWait ? readDeclinedToken() : Step::NeedsInput;
}

// Offers the lane one comment, instruction or stretch of whitespace outside the root.
FastLane::Stop Parser::offerOneToken() {
  return usesLane_ ? FastLane(document_, main_.window, 0).takeMisc() : FastLane::Stop::Declined;
}

Step Parser::readDeclinedToken() {
  Entity& entity = *current_;
  const bool isFinal = entity.isFinal();
  if (entity.window.pending().empty()) {
    if (!isFinal) return Step::NeedsInput;
    if ((isFinished_ = isComplete())) return Step::Advanced;
  }
  if (!document_.has(Switch::Recover)) return entity.driver->readPiece(isFinal, expatTakesAll());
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
Step Parser::readFragmentStart() {
  InputWindow& window = main_.window;
  const std::string_view bytes = window.pending();
  const bool mayBeDeclaration =
      window.isAtStart() && (startsDeclaration(window.next()) || mayStartDeclaration(bytes));
  const std::string_view terminator = document_.has(Switch::Recover) ? ">" : "?>";
  const size_t close = mayBeDeclaration ? bytes.find(terminator) : bytes.npos;
  if (close == bytes.npos) {
    if (mayBeDeclaration && !main_.isFinal()) {
      window.tokenEnd.expectTerminator(terminator);
      return Step::NeedsInput;
    }
    document_.phase = Phase::Content;
    return Step::Advanced;
  }
  if (offerOneToken() == FastLane::Stop::Advanced) return Step::Advanced;
  if (document_.has(Switch::Recover)) return readDeclinedToken();
  const int32_t last = window.consumed() + static_cast<int32_t>(close) - 1;
  main_.driver->readDeclaration(bytes.substr(0, close + 2), last + 3);
  // Expat would take the "?>" for more of this character, and wait for the rest.
  if (!isAscii(bytes[close - 1])) document_.fail(XML_ERROR_INVALID_TOKEN, last);
  return Step::Advanced;
}

// The supplied DTD must be read before the root, with or without a DOCTYPE.
Step Parser::readBeforeSuppliedDtd() {
  const std::string_view bytes = main_.window.pending();
  const char* const at = main_.window.next();
  if (bytes.size() < 2 && !main_.isFinal()) return Step::NeedsInput;
  const bool isStillProlog = *at == '<'
                                 ? at[1] == '?' || (at[1] == '!' && !startsWith(at, "<![CDATA["))
                                 : isSpace(*at) || bytes.empty();
  if (isStillProlog && offerOneToken() == FastLane::Stop::Advanced) return Step::Advanced;
  // Expat asks for the DTD when it meets the root, but under `recover` it never gets to see the
  // root.
  if (isStillProlog || !document_.has(Switch::Recover)) return readDeclinedToken();
  main_.driver->implyDoctype();
  return Step::Advanced;
}

// A document lasts until the next one begins, because comments and instructions may follow its
// root.
Step Parser::readBetweenDocuments() {
  InputWindow& window = main_.window;
  const char* const at = window.next();
  const bool hasMark = startsWith(at, kByteOrderMark);
  if (hasMark || startsDeclaration(at) || startsWith(at, "<!DOCTYPE") ||
      (*at == '<' && nameStartAt(at + 1))) {
    if (hasMark) window.consumeTo(at + kByteOrderMark.size());
    document_.batch.add(Event::NextDocument, 0, window.spanOf(at, at));
    main_.replaceDriver();
    document_.beginDocument();
    window.markStart();
    return Step::Advanced;
  }
  if (!main_.isFinal() && mayStartDocument(window.pending())) return Step::NeedsInput;
  const FastLane::Stop stop = offerOneToken();
  if (stop == FastLane::Stop::Advanced) return Step::Advanced;
  return stop == FastLane::Stop::Declined || main_.isFinal() ? readDeclinedToken()
                                                             : Step::NeedsInput;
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
  InputWindow& window = current_->window;
  std::string line;
  if (scope.depth() > current_->driver->baseDepth()) {
    const int64_t place = scope.elements.back().place;
    line = std::to_string(place < 0 ? ~place : window.positionAt(static_cast<int32_t>(place)).line);
  }
  const int32_t token = std::max(window.consumed(), current_->driver->lastEventEnd());
  document_.batch.add(Event::Error, code, {offset, std::min(token, offset)},
                      {nullable(message), element, current_->driver->undeclaredEntity(), line});
  return Status::Failed;
}

}  // namespace expat_sax
