#include "parser/parser.h"

#include <algorithm>
#include <cfloat>
#include <new>
#include <stdexcept>

#include "expat/callbacks.h"

namespace expat_sax {
namespace {

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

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

bool setGuards(XML_Parser expat, const Settings& settings) {
  const auto factor = [&](Limit limit) {
    return static_cast<float>(std::min<double>(settings[limit], FLT_MAX));
  };
  return
#if EXPAT_AT_LEAST(2, 7, 2)
      XML_SetAllocTrackerMaximumAmplification(expat, factor(Limit::Allocation)) &&
      XML_SetAllocTrackerActivationThreshold(expat, settings.count(Limit::AllocationThreshold)) &&
#endif
      XML_SetBillionLaughsAttackProtectionMaximumAmplification(expat,
                                                               factor(Limit::Amplification)) &&
      XML_SetBillionLaughsAttackProtectionActivationThreshold(
          expat, settings.count(Limit::AmplificationThreshold));
}

}  // namespace

Parser::Parser(bool namespaces, const SipKey& secret)
    : keys_(secret),
      recorder_(namespaces, keys_.next()),
      lane_(recorder_),
      expat_(namespaces ? XML_ParserCreateNS(nullptr, kNamespaceSeparator)
                        : XML_ParserCreate(nullptr)) {
  if (!expat_) throw std::bad_alloc();
  XML_SetReturnNSTriplet(expat_.get(), XML_TRUE);
}

Parser::~Parser() { end(); }

void Parser::begin(const Settings& settings) {
  require(!document_ && !recorder_.hasDeclarations());
  // Naming the encoding makes expat ignore the declaration, which JavaScript has acted on.
  if (!XML_ParserReset(expat_.get(), "UTF-8")) throw std::bad_alloc();
  installCallbacks(expat_.get(), *this);
  if (!setGuards(expat_.get(), settings)) throw std::invalid_argument("expat refuses the limits");
#if EXPAT_AT_LEAST(2, 8, 0)
  const SipKey salt = keys_.next();
  require(XML_SetHashSalt16Bytes(expat_.get(), reinterpret_cast<const uint8_t*>(salt.data())));
#endif

  recorder_.beginDocument(settings);
  lane_.reset();
  current_ = &document_.emplace(expat_.get(), Entity::Kind::Document);
  modes_.assign(1, Feed::More);
  status_ = Status::NeedsInput;
  failure_.reset();
  bytesFed_ = 0;
  isOverSize_ = isXml11_ = sawDoctype_ = inContent_ = false;
  fragment_ = Fragment::No;
}

bool Parser::end() {
  failure_ = {XML_ERROR_ABORTED, 0};  // silences the callbacks of paused parsers as they give up
  offered_.reset();
  while (!externals_.empty()) externals_.pop_back();  // each depends on the one before it
  document_.reset();
  current_ = nullptr;
  status_ = Status::Failed;
  return bytesFed_ <= 64 << 10 && !recorder_.hasDeclarations() && names().size() <= 4096 &&
         names().bytes() <= 256 << 10;
}

void Parser::openFragment() {
  require(status_ == Status::NeedsInput && !inContent_ && fragment_ == Fragment::No);
  current_->inject("<fragment>");
  fragment_ = Fragment::Opening;
}

void Parser::setEntities(std::string_view table) {
  const auto next = [&] {
    const std::string_view field = table.substr(0, table.find('\0'));
    table.remove_prefix(std::min(table.size(), field.size() + 1));
    return std::string(field);
  };
  entityTable_.clear();
  while (!table.empty()) {
    std::string name = next();
    entityTable_.emplace(std::move(name), next());
  }
}

InputWindow& Parser::window() {
  require(current_);
  return current_->window();
}

Status Parser::feed(std::string_view utf8, Feed mode) {
  require(status_ == Status::NeedsInput);
  const Settings& settings = recorder_.settings();
  const double allowed = settings[Limit::DocumentBytes] - static_cast<double>(bytesFed_);
  if (static_cast<double>(utf8.size()) > allowed) {
    utf8 = utf8.substr(0, static_cast<size_t>(allowed));
    mode = Feed::Flush;
    isOverSize_ = true;
  }
  bytesFed_ += utf8.size();
  modes_.back() = mode;

  return attempt([&] {
    Entity& entity = *current_;
    entity.dropConsumed(batch().runLength() > 0 ? &batch().run().span : nullptr);
    lastEventEnd_ = 0;
    const bool mayBeTooLong = entity.unparsedBytes() + utf8.size() > settings[Limit::TokenBytes];
    if (mode < Feed::Flush && !mayBeTooLong && entity.shouldDefer(utf8)) {
      entity.defer(utf8);
      return Status::NeedsInput;
    }
    const bool continuesToken = window().size() > 0;
    entity.load(utf8);
    if (continuesToken) checkUnfinishedTag();
    return conclude(entity.parse(mode == Feed::Final, mayMeetParameterEntity()));
  });
}

Status Parser::resume() {
  if (status_ == Status::Finished && !externals_.empty()) {
    externals_.pop_back();
    modes_.pop_back();
    current_ = externals_.empty() ? &*document_ : &externals_.back()->entity;
  } else {
    require(status_ == Status::Suspended && !offered_);
  }
  return attempt([&] { return conclude(current_->resume(mayMeetParameterEntity())); });
}

void Parser::enterEntity(int32_t id) {
  require(status_ == Status::Suspended && offered_);
  Entity& entity = offered_->entity;
  if (!XML_SetBase(entity.expat(), std::to_string(id).c_str())) throw std::bad_alloc();
  modes_.push_back(Feed::More);
  externals_.push_back(std::move(offered_));
  current_ = &entity;
  status_ = Status::NeedsInput;
}

void Parser::require(bool condition) const {
  if (!condition) throw std::logic_error("the native parser was called out of turn");
}

// Expat would store all of a huge tag's attributes before we could count them.
void Parser::checkUnfinishedTag() {
  const std::string_view bytes = window().bytes();
  if (bytes.size() > 128 << 10 && current_->kind() != Entity::Kind::Parameter && bytes[0] == '<' &&
      bytes[1] != '!' && bytes[1] != '?') {
    recorder_.settings().enforce(Limit::Attributes, countAttributes(bytes));
  }
}

// Only then is a call worth the thread of a Coroutine.
bool Parser::mayMeetParameterEntity() {
  if (inContent_ || recorder_.settings().parameterEntities == ParameterEntities::Skip) return false;
  const std::string_view bytes = window().bytes();
  sawDoctype_ = sawDoctype_ || contains(bytes, "<!DOCTYPE");
  const bool mayEndDoctype = current_->kind() == Entity::Kind::Document && contains(bytes, ">");
  return sawDoctype_ && (mayEndDoctype || contains(bytes, "%"));
}

template <typename Step>
Status Parser::attempt(Step step) {
  batch().clear();
  status_ = Status::Failed;
  try {
    return status_ = step();
  } catch (const LimitExceeded& exceeded) {
    return fail({-static_cast<int32_t>(exceeded.limit), current_->consumed()});
  } catch (const std::bad_alloc&) {
    return fail({XML_ERROR_NO_MEMORY, current_->consumed()});
  }
}

Status Parser::conclude(XML_Status status) {
  if (failure_) return fail(*failure_);
  if (status == XML_STATUS_SUSPENDED) return Status::Suspended;

  if (status == XML_STATUS_ERROR) {
    const XML_Error code = XML_GetErrorCode(current_->expat());
    // We never close the element that stands around a fragment.
    const bool endsFragment =
        code == XML_ERROR_NO_ELEMENTS && fragment_ == Fragment::Open && recorder_.depth() == 0;
    if (!endsFragment) {
      const Failure failure = {code, current_->currentSpan().from};
      if (code == XML_ERROR_INVALID_TOKEN) recoverTextBefore(failure.offset);
      return fail(isInsideJunk(failure) ? Failure{XML_ERROR_JUNK_AFTER_DOC_ELEMENT, lastEventEnd_}
                                        : failure);
    }
  } else if (isOverSize_) {
    return fail({-static_cast<int32_t>(Limit::DocumentBytes), current_->consumed()});
  } else if (modes_.back() != Feed::Final) {
    recorder_.settings().enforce(Limit::TokenBytes, current_->unparsedBytes());
  }

  if (modes_.back() != Feed::More) batch().endRun();
  return modes_.back() == Feed::Final ? Status::Finished : Status::NeedsInput;
}

Status Parser::fail(Failure failure) {
  failure_ = failure;
  recorder_.error({failure.offset, failure.offset}, failure.code);
  return Status::Failed;
}

// Expat refuses a word after the root as junk if the input is cut there, and otherwise may find
// fault with what follows the word.
bool Parser::isInsideJunk(Failure failure) {
  const bool isAfterRoot = inContent_ && recorder_.depth() == 0 && fragment_ == Fragment::No;
  return isAfterRoot && failure.offset > lastEventEnd_ && window().bytes()[lastEventEnd_] != '<';
}

// On "]]>" expat drops the text token that leads up to it, so how much arrived before the error
// would depend on where the input was cut.
void Parser::recoverTextBefore(int32_t errorOffset) {
  const int32_t end = errorOffset - 2;
  if (!inContent_ || end <= lastEventEnd_ || window().bytes().substr(end, 3) != "]]>") return;
  std::string_view text = window().bytes().substr(lastEventEnd_, end - lastEventEnd_);
  if (contains(text, "<")) return;
  // References that expanded to nothing have made no event.
  while (!text.empty() && text[0] == '&') {
    const size_t semicolon = text.find(';');
    if (semicolon == std::string_view::npos) return;
    text.remove_prefix(semicolon + 1);
  }
  if (!text.empty()) batch().addText(text, {end - static_cast<int32_t>(text.size()), end});
}

}  // namespace expat_sax
