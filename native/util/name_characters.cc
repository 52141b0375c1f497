#include "util/name_characters.h"

#include <algorithm>
#include <iterator>

namespace expat_sax {
namespace {

struct Range {
  char32_t first, last;
};

// These are the characters outside ASCII of production [4], and those that [4a] adds.
constexpr Range kNameStart[] = {
    {0xC0, 0xD6},     {0xD8, 0xF6},     {0xF8, 0x2FF},    {0x370, 0x37D},
    {0x37F, 0x1FFF},  {0x200C, 0x200D}, {0x2070, 0x218F}, {0x2C00, 0x2FEF},
    {0x3001, 0xD7FF}, {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF},
};
constexpr Range kNameRest[] = {{0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}};

template <size_t kCount>
unsigned lengthIfIn(const Range (&ranges)[kCount], const char* sequence) {
  const Decoded decoded = decodeSequence(sequence);
  const auto holds = [&](Range range) {
    return decoded.code >= range.first && decoded.code <= range.last;
  };
  return std::any_of(std::begin(ranges), std::end(ranges), holds) ? decoded.length : 0;
}

const char* skipNameUpTo(const char* at, char stop) {
  for (unsigned length = nameStartAt(at); length > 0 && *at != stop; length = nameCharacterAt(at)) {
    at += length;
  }
  return at;
}

}  // namespace

unsigned nameStartAt(const char* at) {
  return isAscii(*at) ? isAsciiNameStart(*at) : lengthIfIn(kNameStart, at);
}

unsigned nameCharacterAt(const char* at) {
  if (isAscii(*at)) return isAsciiNameStart(*at) || isDigit(*at) || *at == '-' || *at == '.';
  return std::max(lengthIfIn(kNameStart, at), lengthIfIn(kNameRest, at));
}

const char* skipName(const char* at) { return skipNameUpTo(at, '\0'); }
const char* skipLocalName(const char* at) { return skipNameUpTo(at, ':'); }

const char* skipQualifiedName(const char* at) {
  const char* const colon = skipLocalName(at);
  if (colon == at || *colon != ':') return colon;
  const char* const end = skipLocalName(colon + 1);
  return end > colon + 1 ? end : colon;
}

}  // namespace expat_sax
