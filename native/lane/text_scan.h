// Scans of character data. Each copy…() copies the input to UTF-16 as XML prescribes, until
// a byte that it cannot take, and returns that byte's place. The window's padding ends every scan.
// They store whole Blocks, so the target needs room for one more than the input has bytes.
#pragma once

#include <string_view>

#include "batch/name_table.h"
#include "util/characters.h"

namespace expat_sax {

// Returns the first byte that `special` flags.
template <typename Special>
EXPAT_SAX_INLINE const char* skipPlain(const char* at, Special special) {
  for (;; at += Block::kSize) {
    const unsigned plain = special(Block(at)).first();
    if (plain < Block::kSize) return at + plain;
  }
}

inline const char* skipSpaceInBlocks(const char* at) {
  return skipPlain(at, [](Block bytes) {
    return (bytes.equals(' ') | bytes.equals('\n') | bytes.equals('\t') | bytes.equals('\r'))
        .equals(0);
  });
}

// Flags what ends the name of an element or attribute. Whether it is a name is checked only once,
// when it enters the NameTable.
inline Block endsName(Block bytes) {
  const Block spaceOrControl = bytes.below('!').except(bytes.below(0));
  return spaceOrControl | bytes.equals('>') | bytes.equals('/') | bytes.equals('=');
}

// Moves past a name, and returns it if the table has it. `context` is a hash of the names just
// before it. Documents repeat themselves, so the name is mostly the one that came in this context
// last time, and checking that guess is quicker than finding the end of the name and hashing it: by
// a tenth of the whole parse, where a document is mostly attributes.
EXPAT_SAX_INLINE Name* findName(NameTable& table, uint32_t context, const char*& at,
                                char follower) {
  Name*& guess = table.guessIn(context);
  if (guess->isAt(at) && (at[guess->size] == follower || at[guess->size] == ' ')) {
    at += guess->size;
    return guess;
  }
  const char* const start = at;
  at = skipPlain(at, endsName);
  Name* const name = table.findPadded(between(start, at));
  if (name) guess = name;
  return name;
}

// Returns 16 for a byte that is not a digit.
inline char32_t valueOfDigit(char byte) {
  const char32_t letter = (byte | 0x20) - 'a';
  return isDigit(byte) ? byte - '0' : letter < 6 ? 10 + letter : 16;
}

inline const char* copyNumericReference(const char* reference, char16_t*& target) {
  const char32_t radix = reference[2] == 'x' ? 16 : 10;
  const char* at = reference + (radix == 16 ? 3 : 2);
  char32_t code = 0;  // Without digits this stays 0, which is not a character.
  for (; *at != ';'; ++at) {
    const char32_t digit = valueOfDigit(*at);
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

// Most scripts have two or three bytes for each letter, and a space between words. Going back to
// Blocks for that space would make a parse of Hindi text 4% slower.
EXPAT_SAX_INLINE const char* copyNonAscii(const char* at, char16_t*& output) {
  char16_t* target = output;
  for (;;) {
    const auto byteAt = [at](int index) { return uint32_t{static_cast<uint8_t>(at[index])}; };
    const uint32_t bytes = byteAt(0) | byteAt(1) << 8 | byteAt(2) << 16 | byteAt(3) << 24;
    const uint32_t ofThree = (bytes & 0x0F) << 12 | (bytes >> 2 & 0xFC0) | (bytes >> 16 & 0x3F);
    if ((bytes & 0xC0E0) == 0x80C0 && (bytes & 0x1E) != 0) {
      *target++ = static_cast<char16_t>((bytes & 0x1F) << 6 | (bytes >> 8 & 0x3F));
      at += 2;
    } else if ((bytes & 0xC0C0F0) == 0x8080E0 && ofThree - 0x800 < 0xD800 - 0x800) {
      *target++ = static_cast<char16_t>(ofThree);
      at += 3;
    } else if ((bytes & 0x80FF) == 0x8020) {
      *target++ = ' ';
      at += 1;
    } else if (const Decoded decoded = isAscii(*at) ? Decoded{} : decodeSequence(at);
               decoded.length > 0) {
      target = writeUtf16(decoded.code, target);
      at += decoded.length;
    } else {
      output = target;
      return at;
    }
  }
}

// A carriage return that ends the window waits, because a line feed may follow.
inline const char* copyCarriageReturn(const char* at, char16_t replacement, char16_t*& target) {
  if (at[1] == '\0') return at;
  *target++ = replacement;
  return at + (at[1] == '\n' ? 2 : 1);
}

// Copies whatever `special` does not flag. `copySpecial` handles the rest, or stays where it is.
template <typename Special, typename CopySpecial>
EXPAT_SAX_INLINE const char* copyUntilBlocked(const char* at, char16_t*& target, Special special,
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
  return copyUntilBlocked(from, target, specialInText, [&](const char* at) {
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
  return copyUntilBlocked(from, target, special, [&](const char* at) {
    if (*at == quote) return at;
    if (*at == '&') return copyReference(at, target, copyEntity);
    if (*at == '\r') return copyCarriageReturn(at, ' ', target);
    if (!isSpace(*at)) return copyNonAscii(at, target);
    *target++ = ' ';
    return at + 1;
  });
}

// For comments, instructions and CDATA sections, in which only `terminator` has a meaning.
inline const char* copyRawText(const char* from, std::string_view terminator, char16_t*& target) {
  const auto special = [&](Block bytes) {
    return needsDecoding(bytes) | bytes.equals(terminator[0]);
  };
  return copyUntilBlocked(from, target, special, [&](const char* at) {
    if (*at == '\r') return copyCarriageReturn(at, '\n', target);
    if (*at != terminator[0]) return copyNonAscii(at, target);
    // The rest of the terminator may be still to come.
    if (startsWith(at, terminator) || at[1] == '\0' || (at[1] == *at && at[2] == '\0')) return at;
    *target++ = *at;
    return at + 1;
  });
}

}  // namespace expat_sax
