#include "batch/position.h"

#include "util/characters.h"

namespace expat_sax {
namespace {

uint64_t countCharacters(const char* from, const char* to) {
  return to - from - countFlags(from, to, [](const char* at) { return Block(at).below('\xC0'); });
}

uint64_t countWithStrayBytes(const char* from, const char* to) {
  uint64_t count = 0;
  for (; from < to; ++count) from += std::max(sequenceLength(from), 1u);
  return count;
}

// Returns where the last line in [from, to) begins, or else `from`.
const char* findLineStart(const char* from, const char* to) {
  for (; to - from >= Block::kSize; to -= Block::kSize) {
    const Block bytes(to - Block::kSize);
    if ((bytes.equals('\n') | bytes.equals('\r')).first() < Block::kSize) break;
  }
  while (to > from && to[-1] != '\n' && to[-1] != '\r') --to;
  return to;
}

}  // namespace

void Position::advance(const char* from, const char* to, bool mayHaveStrayBytes) {
  // A very long text, such as base64, is mostly one line of ASCII. That needs only this one pass.
  const char* const start = from;
  while (to - from > Block::kSize && Block(from).below(' ').first() == Block::kSize) {
    from += Block::kSize;
  }
  column += from - start;
  if (from > start) previous = from[-1];
  if (from == to) return;
  const int32_t lineEnds =
      LineCounter(from, previous).lineEndsBefore(static_cast<int32_t>(to - from));
  // The line feed of a CR LF whose CR came earlier ends no line, and takes no column.
  const char* const lineStart = lineEnds > 0 ? findLineStart(from, to) : from + (*from == '\n');
  line += lineEnds;
  if (lineStart > from) column = 0;
  column += (mayHaveStrayBytes ? countWithStrayBytes : countCharacters)(lineStart, to);
  previous = to[-1];
}

}  // namespace expat_sax
