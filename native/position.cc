#include "position.h"

#include "block.h"

namespace expat_sax {
namespace {

template <typename FlagsAt>
uint64_t countFlags(const char* from, const char* to, FlagsAt flagsAt) {
  uint64_t count = 0;
  for (; to - from > Block::kSize; from += Block::kSize) count += flagsAt(from).count();
  return count + (flagsAt(from) & Block::leading(to - from)).count();
}

// Where the last line in [from, to) begins, or `from`.
const char* findLineStart(const char* from, const char* to) {
  for (; to - from >= Block::kSize; to -= Block::kSize) {
    const Block bytes(to - Block::kSize);
    if ((bytes.equals('\n') | bytes.equals('\r')).first() < Block::kSize) break;
  }
  while (to > from && to[-1] != '\n' && to[-1] != '\r') --to;
  return to;
}

}  // namespace

uint64_t countLineEnds(char previous, const char* from, const char* to) {
  if (from == to) return 0;
  const bool first = *from == '\r' || (*from == '\n' && previous != '\r');
  return first + countFlags(from + 1, to, [](const char* at) {
           const Block bytes(at);
           return bytes.equals('\r') | bytes.equals('\n').except(Block(at - 1).equals('\r'));
         });
}

void Position::advance(const char* from, const char* to) {
  if (from == to) return;
  const char* const lineStart = findLineStart(from, to);
  if (lineStart > from) {
    line += countLineEnds(previous, from, lineStart);
    column = 0;
  }
  const auto continuations = [](const char* at) { return Block(at).below('\xC0'); };
  column += (to - lineStart) - countFlags(lineStart, to, continuations);
  previous = to[-1];
}

}  // namespace expat_sax
