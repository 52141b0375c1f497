#include "batch/input_window.h"

#include <algorithm>

namespace expat_sax {

void InputWindow::reset() {
  bytes_.truncate(0);
  context_ = consumed_ = 0;
  byteIndex_ = startIndex_ = 0;
  start_ = {};
  ahead_ = behind_ = {};
  gaps_.clear();
  hasStrayBytes_ = false;
  append({});
}

void InputWindow::append(std::string_view input) {
  if (context_ - kContextBytes >= size()) dropOldContext();
  char* const end = std::copy(input.begin(), input.end(), bytes_.reserve(input.size() + kPadding));
  std::fill_n(end, kPadding, '\0');
  bytes_.setEnd(end);
}

void InputWindow::slide(int32_t count) {
  if (count == 0) return;
  start_ = positionAt(count);
  ahead_ = behind_ = {0, start_};
  byteIndex_ = byteIndexAt(count);
  gaps_.erase(gaps_.begin(), std::upper_bound(gaps_.begin(), gaps_.end(), count));
  for (int32_t& gap : gaps_) gap -= count;
  context_ += count;
  consumed_ -= count;
}

void InputWindow::shrink() {
  const size_t needed = size() + kContextBytes + kPadding;
  // Shrinking any sooner would copy a long token for each chunk.
  if (capacity() <= 4 * needed) return;
  dropOldContext();
  bytes_.reallocate(needed);
  append({});
}

void InputWindow::dropOldContext() {
  const int32_t old = std::max(context_ - kContextBytes, 0);
  bytes_.dropFront(old);
  context_ -= old;
}

Position InputWindow::positionAt(int32_t offset) {
  offset = std::clamp(offset, 0, size());
  if (offset < behind_.offset) behind_ = {0, start_};
  Cursor& cursor = offset < ahead_.offset ? behind_ : ahead_;
  cursor.position.advance(begin() + cursor.offset, begin() + offset, hasStrayBytes_);
  cursor.offset = offset;
  return cursor.position;
}

uint64_t InputWindow::byteIndexAt(int32_t offset) const {
  offset = std::clamp(offset, 0, size());
  const auto skipped = std::upper_bound(gaps_.begin(), gaps_.end(), offset) - gaps_.begin();
  return byteIndex_ + offset + skipped;
}

std::string_view InputWindow::source(Span span) const {
  const int32_t from = std::clamp(span.from, -std::min(context_, kContextBytes), size());
  return {begin() + from, static_cast<size_t>(std::clamp(span.to, from, size()) - from)};
}

}  // namespace expat_sax
