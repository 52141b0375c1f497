#include "util/characters.h"
#include "expat/hooks.h"

using namespace expat_sax;

namespace {

template <typename Special>
const char* skipUntil(const char* from, const char* end, Special special) {
  unsigned plain = Block::kSize;
  for (; plain == Block::kSize && end - from >= Block::kSize; from += plain) {
    plain = special(Block(from)).first();
  }
  return from;
}

}  // namespace

const char* skipPlainText(const char* from, const char* end) {
  return skipUntil(from, end, specialInText);
}

const char* skipPlainAttributeValue(const char* from, const char* end) {
  return skipUntil(from, end,
                   [](Block bytes) { return specialInValue(bytes, '"') | bytes.equals('\''); });
}
