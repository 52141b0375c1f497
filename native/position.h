// Lines and columns, counted as XML does: CR, LF and CR LF each end a line.
#pragma once

#include <cstdint>

namespace expat_sax {

// Both functions read up to one Block past `to`, which the input window's padding allows.

// The line ends in [from, to). `previous` is the byte before `from`.
uint64_t countLineEnds(char previous, const char* from, const char* to);

struct Position {
  uint64_t line = 1;
  uint64_t column = 0;  // in characters
  char previous = 0;

  void advance(const char* from, const char* to);
};

}  // namespace expat_sax
