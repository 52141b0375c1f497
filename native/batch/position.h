// Lines and columns, counted as XML does: CR, LF and CR LF each end a line.
#pragma once

#include <algorithm>
#include <cstdint>

#include "util/block.h"

namespace expat_sax {

// All of this reads up to one Block past the end, which the input window's padding allows.

struct Position {
  uint64_t line = 1;
  uint64_t column = 0;  // It counts characters, not bytes.
  char previous = 0;

  void advance(const char* from, const char* to, bool mayHaveStrayBytes);
};

// Counts line ends up to places that come in order.
class LineCounter {
 public:
  LineCounter(const char* begin, char previous) : begin_(begin), previous_(previous) {}

  int32_t lineEndsBefore(int32_t offset) {
    if (offset <= 0) return 0;
    if (counted_ == 0) {
      lineEnds_ = *begin_ == '\r' || (*begin_ == '\n' && previous_ != '\r');
      counted_ = 1;
    }
    if (offset > counted_) {
      lineEnds_ += static_cast<int32_t>(countFlags(begin_ + counted_, begin_ + offset,
                                                   [](const char* at) { return lineEndsAt(at); }));
      counted_ = offset;
    }
    return lineEnds_;
  }

 private:
  static Block lineEndsAt(const char* at) {
    const Block bytes(at);
    return bytes.equals('\r') | bytes.equals('\n').except(Block(at - 1).equals('\r'));
  }

  const char* begin_;
  char previous_;
  int32_t counted_ = 0, lineEnds_ = 0;
};

}  // namespace expat_sax
