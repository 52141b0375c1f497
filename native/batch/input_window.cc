#include "batch/input_window.h"

#include <algorithm>

namespace expat_sax {
namespace {

// Enough to show the line of an error that comes early in a window.
constexpr int32_t kContextBytes = 256;
// References can make a run's source endlessly longer than its text.
constexpr int32_t kLongestRunSource = 64 << 20;

}  // namespace

void InputWindow::slide(int32_t count, Span* openRun) {
  if (count == 0) return;
  int32_t keep = kContextBytes;
  if (openRun) {
    runStart_ = positionAt(openRun->from);
    runIndex_ = byteIndexAt(openRun->from);
    openRun->from = std::max(openRun->from - count, -kLongestRunSource - 1);
    openRun->to = std::max(openRun->to - count, openRun->from);
    if (-openRun->from <= kLongestRunSource) keep = std::max(keep, -openRun->from);
  }
  const int32_t fromWindow = std::min(keep, count);
  before_.erase(0, before_.size() - std::min<size_t>(before_.size(), keep - fromWindow));
  before_ += bytes_.substr(count - fromWindow, fromWindow);

  start_ = positionAt(count);
  cursorOffset_ = 0;
  byteIndex_ += count;
  bytes_.remove_prefix(count);
}

Position InputWindow::positionAt(int32_t offset) {
  if (offset < 0) return runStart_;
  offset = std::min(offset, size());
  if (offset < cursorOffset_) {
    cursor_ = start_;
    cursorOffset_ = 0;
  }
  cursor_.advance(begin() + cursorOffset_, begin() + offset);
  cursorOffset_ = offset;
  return cursor_;
}

std::string InputWindow::source(Span span) const {
  const auto known = static_cast<int32_t>(before_.size());
  const int32_t from = std::clamp(span.from, -known, size());
  const int32_t to = std::clamp(span.to, from, size());
  std::string text;
  if (from < 0) text.assign(before_, known + from, std::min(to, 0) - from);
  if (to > 0) text += bytes_.substr(std::max(from, 0), to - std::max(from, 0));
  return text;
}

}  // namespace expat_sax
