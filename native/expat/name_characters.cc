#include <algorithm>
#include <iterator>

#include "util/characters.h"
#include "expat/hooks.h"

namespace {

struct Range {
  char32_t first, last;
};

// XML 1.0 fifth edition outside ASCII: production [4], and what [4a] adds to it.
constexpr Range kNameStart[] = {
    {0xC0, 0xD6},     {0xD8, 0xF6},     {0xF8, 0x2FF},    {0x370, 0x37D},
    {0x37F, 0x1FFF},  {0x200C, 0x200D}, {0x2070, 0x218F}, {0x2C00, 0x2FEF},
    {0x3001, 0xD7FF}, {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF},
};
constexpr Range kNameRest[] = {{0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}};

template <size_t kCount>
bool isIn(const Range (&ranges)[kCount], const char* sequence) {
  const char32_t code = expat_sax::decodeSequence(sequence).code;
  return std::any_of(std::begin(ranges), std::end(ranges),
                     [code](Range range) { return code >= range.first && code <= range.last; });
}

}  // namespace

int isNameStartSequence(const char* sequence) { return isIn(kNameStart, sequence); }

int isNameSequence(const char* sequence) {
  return isIn(kNameStart, sequence) || isIn(kNameRest, sequence);
}
