// XML's characters in UTF-8 and UTF-16.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "util/block.h"

namespace expat_sax {

inline bool isAscii(char byte) { return !(byte & 0x80); }
inline bool isContinuation(char byte) { return (byte & 0xC0) == 0x80; }
inline bool isDigit(char byte) { return byte >= '0' && byte <= '9'; }
inline bool isSpace(char byte) {
  return byte == ' ' || byte == '\n' || byte == '\t' || byte == '\r';
}

inline const char* skipSpace(const char* at) {
  while (isSpace(*at)) ++at;
  return at;
}

// All of `text` must be readable at `at`, as it is in a padded window.
inline bool startsWith(const char* at, std::string_view text) {
  return std::memcmp(at, text.data(), text.size()) == 0;
}

inline std::string_view between(const char* from, const char* to) {
  return {from, static_cast<size_t>(to - from)};
}

// Whether more input may yet make `text` of the bytes that there are.
inline bool isStartOf(std::string_view text, std::string_view bytes) {
  return bytes.size() < text.size() && text.substr(0, bytes.size()) == bytes;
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
  unsigned length;  // It is 0 if the bytes are not the shortest form of an XML character.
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

// Returns the length that decodeSequence() would, but also takes surrogates, U+FFFE and U+FFFF.
inline unsigned sequenceLength(const char* bytes) {
  const bool isExcluded = (bytes[0] == '\xED' || bytes[0] == '\xEF') && isContinuation(bytes[1]) &&
                          isContinuation(bytes[2]);
  return isExcluded ? 3 : decodeSequence(bytes).length;
}

// Whether the bytes are a lead byte, and fewer continuation bytes than it calls for.
inline bool isCutSequence(std::string_view bytes) {
  if (bytes.empty() || bytes.size() > 3) return false;
  const auto lead = static_cast<uint8_t>(bytes[0]);
  const size_t length = lead < 0xC2 || lead > 0xF4 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  return bytes.size() < length && std::all_of(bytes.begin() + 1, bytes.end(), isContinuation);
}

inline void appendUtf8(std::string& target, char32_t code) {
  const int continuations = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr uint8_t kLeads[] = {0, 0xC0, 0xE0, 0xF0};
  target += static_cast<char>(kLeads[continuations] | code >> 6 * continuations);
  for (int i = continuations; i-- > 0;) target += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

// The text must have no unpaired surrogate.
inline void appendUtf8(std::string& target, std::u16string_view text) {
  for (size_t i = 0; i < text.size(); ++i) {
    auto code = static_cast<char32_t>(text[i]);
    if ((code & 0xFC00) == 0xD800) code = 0x10000 + ((code & 0x3FF) << 10 | (text[++i] & 0x3FF));
    appendUtf8(target, code);
  }
}

inline char16_t* writeUtf16(char32_t code, char16_t* target) {
  if (code > 0xFFFF) {
    *target++ = static_cast<char16_t>(0xD800 + ((code - 0x10000) >> 10));
    code = 0xDC00 + (code & 0x3FF);
  }
  *target++ = static_cast<char16_t>(code);
  return target;
}

// The text must have been checked. At most one unit is written for each byte.
inline char16_t* writeUtf16(std::string_view text, char16_t* target) {
  const char* const end = text.data() + text.size();
  for (const char* at = text.data(); at < end;) {
    if (!isAscii(*at)) {
      const Decoded decoded = decodeSequence(at);
      target = writeUtf16(decoded.code, target);
      at += decoded.length ? decoded.length : std::max(sequenceLength(at), 1u);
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
