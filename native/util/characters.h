// XML's characters in UTF-8 and UTF-16.
#pragma once

#include <cstdint>
#include <string_view>

#include "util/block.h"

namespace expat_sax {

inline bool isAscii(char byte) { return !(byte & 0x80); }
inline bool isContinuation(char byte) { return (byte & 0xC0) == 0x80; }
inline bool isSpace(char byte) {
  return byte == ' ' || byte == '\n' || byte == '\t' || byte == '\r';
}

// Production [2] of XML 1.0.
inline bool isXmlCharacter(char32_t code) {
  if (code < 0x20) return isSpace(static_cast<char>(code));
  return code < 0xD800 || (code >= 0xE000 && code <= 0xFFFD) ||
         (code >= 0x10000 && code <= 0x10FFFF);
}

// Flags the bytes that are not printable ASCII, a tab or a line feed.
inline Block needsDecoding(Block bytes) {
  return bytes.below(' ').except(bytes.equals('\n') | bytes.equals('\t'));
}

// Flags the bytes that do not simply stand for themselves in text, and in an attribute value.
inline Block specialInText(Block bytes) {
  return needsDecoding(bytes) | bytes.equals('<') | bytes.equals('&') | bytes.equals(']');
}
inline Block specialInValue(Block bytes, char quote) {
  return bytes.below(' ') | bytes.equals('<') | bytes.equals('&') | bytes.equals(quote);
}

struct Decoded {
  char32_t code;
  unsigned length;  // 0 if the bytes are not the shortest form of an XML character
};

// Decodes a sequence of 2 to 4 bytes. Reads nothing past the first byte that does not fit.
inline Decoded decodeSequence(const char* bytes) {
  const auto lead = static_cast<uint8_t>(bytes[0]);
  if (lead < 0xC2 || !isContinuation(bytes[1])) return {0, 0};
  char32_t code = (lead & 0x1F) << 6 | (bytes[1] & 0x3F);
  if (lead < 0xE0) return {code, 2};

  if (!isContinuation(bytes[2])) return {0, 0};
  code = (code & 0x3FF) << 6 | (bytes[2] & 0x3F);
  if (lead < 0xF0) return {code, code >= 0x800 && isXmlCharacter(code) ? 3u : 0u};

  if (lead > 0xF4 || !isContinuation(bytes[3])) return {0, 0};
  code = code << 6 | (bytes[3] & 0x3F);
  return {code, code >= 0x10000 && code <= 0x10FFFF ? 4u : 0u};
}

inline char16_t* writeUtf16(char32_t code, char16_t* target) {
  if (code > 0xFFFF) {
    *target++ = static_cast<char16_t>(0xD800 + ((code - 0x10000) >> 10));
    code = 0xDC00 + (code & 0x3FF);
  }
  *target++ = static_cast<char16_t>(code);
  return target;
}

// For text that expat has checked. Writes at most one unit for each byte.
inline char16_t* writeUtf16(std::string_view text, char16_t* target) {
  const char* const end = text.data() + text.size();
  for (const char* at = text.data(); at < end;) {
    if (!isAscii(*at)) {
      const Decoded decoded = decodeSequence(at);
      target = writeUtf16(decoded.code, target);
      at += decoded.length ? decoded.length : 1;
    } else if (end - at < Block::kSize) {
      *target++ = *at++;
    } else {
      const Block bytes(at);
      const unsigned ascii = bytes.below(0).first();
      bytes.widenTo(target);
      at += ascii;
      target += ascii;
    }
  }
  return target;
}

}  // namespace expat_sax
