#include "parser/entity.h"

#include <algorithm>
#include <climits>
#include <new>
#include <stdexcept>

namespace expat_sax {
namespace {

// Scanning an unfinished token of this size again is always cheap enough.
constexpr size_t kShortToken = 1024;

}  // namespace

Entity::Entity(XML_Parser expat, Kind kind) : expat_(expat), kind_(kind) {
  disableReparseDeferral(expat_);  // it can stall a socket; see shouldDefer()
  // Input is always UTF-8 by now. Without a mark, expat would take some of it for UTF-16.
  inject("\xEF\xBB\xBF");
}

void Entity::inject(std::string_view markup) {
  if (unparsedBytes() > 0) throw std::logic_error("cannot inject markup inside a token");
  injected_ += markup;
}

void Entity::dropConsumed(Span* openRun) {
  window_.slide(consumed_, openRun);
  consumed_ = 0;
}

// Doubling the input between attempts keeps a huge token linear. So that a socket never waits for
// that, input that may end the token is also tried, within a budget that is linear as well.
bool Entity::shouldDefer(std::string_view input) const {
  const size_t unfinished = window_.size();
  if (unfinished <= kShortToken || deferred_.size() + input.size() >= unfinished) return false;
  const uint64_t budget = (1 << 20) + 4 * (window_.byteIndex() + unfinished);
  return input.find('>') == std::string_view::npos || rescannedBytes_ > budget;
}

void Entity::load(std::string_view input) {
  const size_t unfinished = window_.size();
  const size_t added = deferred_.size() + input.size();
  const size_t room = injected_.size() + added + InputWindow::kPadding;
  if (unfinished + room > INT_MAX / 2) throw std::bad_alloc();

  window_.moveTo({});  // even a failing XML_GetBuffer() may have moved the bytes
  char* const buffer = static_cast<char*>(XML_GetBuffer(expat_, static_cast<int>(room)));
  if (!buffer) throw std::bad_alloc();
  char* end = buffer;
  for (const std::string_view part : {std::string_view(injected_), {deferred_}, input}) {
    end = std::copy(part.begin(), part.end(), end);
  }
  std::fill_n(end, InputWindow::kPadding, '\0');

  // Expat keeps the unfinished token directly before the room that it hands out.
  window_.moveTo({end - added - unfinished, unfinished + added});
  loaded_ = static_cast<int>(end - buffer);
  injectedBytes_ += injected_.size();
  rescannedBytes_ += unfinished;
  injected_.clear();
  deferred_ = std::string();
}

XML_Status Entity::parse(bool isFinal, bool ownStack) {
  return run(ownStack, [this, isFinal] { status_ = XML_ParseBuffer(expat_, loaded_, isFinal); });
}

XML_Status Entity::resume(bool ownStack) {
  if (!coroutine_.isUnfinished()) {
    return run(ownStack, [this] { status_ = XML_ResumeParser(expat_); });
  }
  coroutine_.resume();
  return settle();
}

template <typename Call>
XML_Status Entity::run(bool ownStack, Call call) {
  if (ownStack) {
    coroutine_.start(call);
  } else {
    call();
  }
  return settle();
}

XML_Status Entity::settle() {
  if (coroutine_.isUnfinished()) return XML_STATUS_SUSPENDED;
  if (status_ == XML_STATUS_OK) consumed_ = currentSpan().to;
  return status_;
}

void Entity::suspend() {
  XML_ParsingStatus status;
  XML_GetParsingStatus(expat_, &status);
  if (status.parsing != XML_PARSING) return;
  if (kind_ != Kind::Parameter) {
    XML_StopParser(expat_, XML_TRUE);
  } else if (coroutine_.isUnfinished() && !pause()) {
    abort();
  }
}

bool Entity::pause() { return coroutine_.isUnfinished() && coroutine_.yield(); }

Span Entity::currentSpan() const {
  const XML_Index index = XML_GetCurrentByteIndex(expat_);
  if (index == -1) return {0, 0};
  const auto from = static_cast<int32_t>(index - injectedBytes_ - window_.byteIndex());
  const int32_t to = from + XML_GetCurrentByteCount(expat_);
  const int32_t start = std::clamp(from, 0, window_.size());
  return {start, std::clamp(to, start, window_.size())};
}

}  // namespace expat_sax
