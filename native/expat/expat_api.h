// Expat's interface, with the parts that an older system library lacks left out.
#pragma once

// Expat declares its guards only for a program that says it was built with them.
#ifndef XML_DTD
#define XML_DTD 1
#endif
#include <expat.h>

#include <memory>
#include <string_view>

#include "util/sip_hash.h"

#define EXPAT_AT_LEAST(major, minor, micro)                                   \
  (XML_MAJOR_VERSION * 10000 + XML_MINOR_VERSION * 100 + XML_MICRO_VERSION >= \
   (major)*10000 + (minor)*100 + (micro))

#if !EXPAT_AT_LEAST(2, 4, 0)
#error "expat-sax needs expat 2.4.0 or later, for its guard against entity amplification"
#endif

#if !EXPAT_AT_LEAST(2, 6, 0)
// Distributions have added it to older releases.
extern "C" __attribute__((weak)) XML_Bool XML_SetReparseDeferralEnabled(XML_Parser, XML_Bool);
#endif

namespace expat_sax {

inline void disableReparseDeferral(XML_Parser parser) {
#if !EXPAT_AT_LEAST(2, 6, 0)
  if (!XML_SetReparseDeferralEnabled) return;
#endif
  XML_SetReparseDeferralEnabled(parser, XML_FALSE);
}

// An older expat asks the system for its salt.
inline bool setSalt([[maybe_unused]] XML_Parser parser, [[maybe_unused]] const SipKey& salt) {
#if EXPAT_AT_LEAST(2, 8, 0)
  return XML_SetHashSalt16Bytes(parser, reinterpret_cast<const uint8_t*>(salt.data()));
#else
  return true;
#endif
}

// The current event's place among the bytes that expat has been given, or -1, and its length. An
// older expat may count in 32 bits.
#if EXPAT_AT_LEAST(2, 9, 0)
inline int64_t currentByteIndex(XML_Parser parser) { return XML_GetCurrentByteIndex64(parser); }
inline uint64_t currentByteCount(XML_Parser parser) { return XML_GetCurrentByteCount64(parser); }
#else
inline int64_t currentByteIndex(XML_Parser parser) { return XML_GetCurrentByteIndex(parser); }
inline uint64_t currentByteCount(XML_Parser parser) { return XML_GetCurrentByteCount(parser); }
#endif

// Returns what expat holds of its input, from the current event on.
inline std::string_view currentInput(XML_Parser parser) {
#if EXPAT_AT_LEAST(2, 9, 0)
  int64_t offset = 0;
  uint64_t size = 0;
  const char* const input = XML_GetInputContext64(parser, &offset, &size);
#else
  int offset = 0, size = 0;
  const char* const input = XML_GetInputContext(parser, &offset, &size);
#endif
  return input ? std::string_view(input + offset, size - offset) : std::string_view();
}

struct FreeExpat {
  void operator()(XML_Parser parser) const { XML_ParserFree(parser); }
};
using ExpatPointer = std::unique_ptr<XML_ParserStruct, FreeExpat>;

// UTF-8 has no such byte.
constexpr char kNamespaceSeparator = '\xFF';

// Without a mark, expat would take some UTF-8 for UTF-16.
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

#ifdef EXPAT_SAX_TUNED
constexpr bool kIsTuned = true;
#else
constexpr bool kIsTuned = false;
#endif

// Naming the encoding makes expat ignore the declaration, which JavaScript has acted on.
inline ExpatPointer createExpat(bool namespaces) {
  return ExpatPointer(namespaces ? XML_ParserCreateNS("UTF-8", kNamespaceSeparator)
                                 : XML_ParserCreate("UTF-8"));
}

// Expat passes null for what is absent, which becomes a null field of the batch.
inline std::string_view nullable(const char* text) { return text ? text : std::string_view(); }

}  // namespace expat_sax
