// The bytes of an entity that are being worked on, and where they lie in that entity. Events hold
// offsets into the window; lines and columns are counted only when someone asks.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "batch/batch.h"
#include "batch/position.h"
#include "batch/token_end.h"
#include "util/growing_array.h"

namespace expat_sax {

// What a tokenizer has made of the pending input. A failure counts as an advance: the Document has
// it, and the parser's loop reports it next.
enum class Step { Advanced, NeedsInput };

class InputWindow {
 public:
  // Zero bytes after the window, which let vector code read whole Blocks and stop every scan.
  static constexpr size_t kPadding = 48;
  // So many bytes are kept before the window, which is enough to show the line of an error.
  static constexpr int32_t kContextBytes = 256;

  InputWindow() { reset(); }

  // Follows the token with which the pending input begins, while that is unfinished.
  TokenEnd tokenEnd;

  const char* begin() const { return bytes_.data() + context_; }
  const char* end() const { return bytes_.end(); }
  int32_t size() const { return static_cast<int32_t>(end() - begin()); }
  int32_t offsetOf(const char* at) const { return static_cast<int32_t>(at - begin()); }
  Span spanOf(const char* from, const char* to) const { return {offsetOf(from), offsetOf(to)}; }

  // All input before this offset has been turned into events.
  int32_t consumed() const { return consumed_; }
  const char* next() const { return begin() + consumed_; }
  std::string_view pending() const { return {next(), static_cast<size_t>(size() - consumed_)}; }
  void consumeTo(int32_t offset) { consumed_ = offset; }
  void consumeTo(const char* at) { consumed_ = offsetOf(at); }

  // Whether nothing has been consumed since the entity, or the latest document in it, began.
  bool isAtStart() const { return byteIndexAt(consumed_) == startIndex_; }
  void markStart() { startIndex_ = byteIndexAt(consumed_); }

  void reset();
  void append(std::string_view input);

  // The original has one byte more at the end of the window than was appended.
  void skipByte() { gaps_.push_back(size()); }

  // From here on, a continuation byte without a lead takes a column.
  void expectStrayBytes() { hasStrayBytes_ = true; }

  // Drops the first `count` bytes.
  void slide(int32_t count);

  // Gives the next byte another place in the entity. The window must be empty.
  void moveTo(const Position& position, uint64_t byteIndex) {
    ahead_ = behind_ = {0, start_ = position};
    byteIndex_ = byteIndex;
  }

  size_t capacity() const { return bytes_.capacity(); }
  void shrink();

  Position positionAt(int32_t offset);
  uint64_t byteIndexAt(int32_t offset) const;
  uint64_t firstLine() const { return start_.line; }
  LineCounter lineCounter() const { return {begin(), start_.previous}; }

  // Returns as much of the span as is still held. The span may begin before the window.
  std::string_view source(Span span) const;

 private:
  struct Cursor {
    int32_t offset = 0;
    Position position;
  };

  void dropOldContext();

  GrowingArray<char> bytes_;
  int32_t context_, consumed_;
  uint64_t byteIndex_, startIndex_;
  Position start_;
  // The last answers of positionAt(), so that questions in document order take linear time. A
  // repair lies after the start of the event that follows it, so each kind needs a cursor.
  Cursor ahead_, behind_;
  std::vector<int32_t> gaps_;
  bool hasStrayBytes_;
};

}  // namespace expat_sax
