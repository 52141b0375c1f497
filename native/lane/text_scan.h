// The fast lane's scans of character data. Each copies the input to UTF-16 as XML prescribes, until
// a byte that it cannot take, and returns that byte's place. The window's padding ends every scan.
// They store whole Blocks, so the target needs room for one more than the input has bytes.
#pragma once

#include <cstring>
#include <string_view>

#include "util/characters.h"

// Left to itself, the compiler keeps the lane's steps apart, and their cursors in memory.
#ifdef _MSC_VER
#define EXPAT_SAX_INLINE __forceinline
#else
#define EXPAT_SAX_INLINE inline __attribute__((always_inline))
#endif

namespace expat_sax {

inline bool startsWith(const char* at, std::string_view text) {
  return std::memcmp(at, text.data(), text.size()) == 0;
}

inline const char* copyNumericReference(const char* reference, char16_t*& target) {
  const char32_t radix = reference[2] == 'x' ? 16 : 10;
  const char* at = reference + (radix == 16 ? 3 : 2);
  char32_t code = 0;  // stays 0, which is no character, if there are no digits
  for (; *at != ';'; ++at) {
    const char32_t letter = (*at | 0x20) - 'a';
    const char32_t digit = *at >= '0' && *at <= '9' ? *at - '0' : letter < 6 ? 10 + letter : radix;
    code = code * radix + digit;
    if (digit >= radix || code > 0x10FFFF) return reference;
  }
  if (!isXmlCharacter(code)) return reference;
  target = writeUtf16(code, target);
  return at + 1;
}

template <typename CopyEntity>
const char* copyReference(const char* at, char16_t*& target, CopyEntity copyEntity) {
  if (at[1] == '#') return copyNumericReference(at, target);
  const auto replace = [&](std::string_view reference, char16_t character) {
    if (!startsWith(at, reference)) return false;
    *target++ = character;
    at += reference.size();
    return true;
  };
  const bool isPredefined = replace("&amp;", '&') || replace("&lt;", '<') || replace("&gt;", '>') ||
                            replace("&quot;", '"') || replace("&apos;", '\'');
  return isPredefined ? at : copyEntity(at, target);
}

inline const char* copyNonAscii(const char* at, char16_t*& target) {
  for (Decoded decoded; (decoded = decodeSequence(at)).length > 0; at += decoded.length) {
    target = writeUtf16(decoded.code, target);
  }
  return at;
}

// A carriage return that ends the window waits, because a line feed may follow.
inline const char* copyCarriageReturn(const char* at, char16_t replacement, char16_t*& target) {
  if (at[1] == '\0') return at;
  *target++ = replacement;
  return at + (at[1] == '\n' ? 2 : 1);
}

// Copies whatever `special` does not flag. `copySpecial` handles the rest, or stays where it is.
template <typename Special, typename CopySpecial>
EXPAT_SAX_INLINE const char* copyUntilStuck(const char* at, char16_t*& target, Special special,
                                            CopySpecial copySpecial) {
  for (;;) {
    const Block bytes(at);
    const unsigned plain = special(bytes).first();
    bytes.widenTo(target);
    at += plain;
    target += plain;
    if (plain == Block::kSize) continue;
    const char* const next = copySpecial(at);
    if (next == at) return at;
    at = next;
  }
}

template <typename CopyEntity>
EXPAT_SAX_INLINE const char* copyText(const char* from, char16_t*& target, CopyEntity copyEntity) {
  return copyUntilStuck(from, target, specialInText, [&](const char* at) {
    if (*at == '<') return at;
    if (*at == '&') return copyReference(at, target, copyEntity);
    if (*at == '\r') return copyCarriageReturn(at, '\n', target);
    if (*at != ']') return copyNonAscii(at, target);
    // "]]>" is an error, and the rest of it may be still to come.
    if (at[1] == '\0' || (at[1] == ']' && (at[2] == '\0' || at[2] == '>'))) return at;
    *target++ = ']';
    return at + 1;
  });
}

template <typename CopyEntity>
EXPAT_SAX_INLINE const char* copyAttributeValue(const char* from, char quote, char16_t*& target,
                                                CopyEntity copyEntity) {
  const auto special = [quote](Block bytes) { return specialInValue(bytes, quote); };
  return copyUntilStuck(from, target, special, [&](const char* at) {
    if (*at == quote) return at;
    if (*at == '&') return copyReference(at, target, copyEntity);
    if (*at == '\r') return copyCarriageReturn(at, ' ', target);
    if (!isSpace(*at)) return copyNonAscii(at, target);
    *target++ = ' ';
    return at + 1;
  });
}

// For comments and CDATA sections, in which only `terminator` has a meaning.
inline const char* copyRawText(const char* from, std::string_view terminator, char16_t*& target) {
  const auto special = [&](Block bytes) {
    return needsDecoding(bytes) | bytes.equals(terminator[0]);
  };
  return copyUntilStuck(from, target, special, [&](const char* at) {
    if (*at == '\r') return copyCarriageReturn(at, '\n', target);
    if (*at != terminator[0]) return copyNonAscii(at, target);
    if (startsWith(at, terminator)) return at;
    *target++ = *at;
    return at + 1;
  });
}

}  // namespace expat_sax
