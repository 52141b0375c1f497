// The bytes of an entity that expat is working on, and where they lie in that entity. Events hold
// offsets into the window; lines and columns are counted only when someone asks.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "batch/batch.h"
#include "batch/position.h"

namespace expat_sax {

class InputWindow {
 public:
  // Zero bytes after the window, which let vector code read whole Blocks and stop every scan.
  static constexpr size_t kPadding = 32;

  const char* begin() const { return bytes_.data(); }
  const char* end() const { return begin() + bytes_.size(); }
  int32_t size() const { return static_cast<int32_t>(bytes_.size()); }
  std::string_view bytes() const { return bytes_; }

  // Of the window's first byte, in the entity.
  uint64_t byteIndex() const { return byteIndex_; }

  // Expat has moved the bytes, and more have been put after them.
  void moveTo(std::string_view bytes) { bytes_ = bytes; }

  // Drops the first `count` bytes. A run of text that is still open keeps its source and position,
  // and has its span shifted.
  void slide(int32_t count, Span* openRun);

  // The only place before the window that can be asked for is the start of the open run.
  Position positionAt(int32_t offset);
  uint64_t byteIndexAt(int32_t offset) const {
    return offset < 0 ? runIndex_ : byteIndex_ + offset;
  }

  LineCounter lineCounter() const { return {begin(), start_.previous}; }

  // As much of the span as is still known.
  std::string source(Span span) const;

 private:
  std::string_view bytes_;
  uint64_t byteIndex_ = 0;
  Position start_;

  // The last answer of positionAt(), so that questions in document order take linear time.
  Position cursor_;
  int32_t cursorOffset_ = 0;

  std::string before_;  // ends where the window begins
  Position runStart_;
  uint64_t runIndex_ = 0;
};

}  // namespace expat_sax
