// Expat's interface, with the parts that an older system library lacks left out.
#pragma once

// Expat declares its guards only for a program that says it was built with them.
#ifndef XML_DTD
#define XML_DTD 1
#endif
#include <expat.h>

#include <memory>
#include <string_view>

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

struct FreeExpat {
  void operator()(XML_Parser parser) const { XML_ParserFree(parser); }
};
using ExpatPointer = std::unique_ptr<XML_ParserStruct, FreeExpat>;

// XML cannot contain this character, not even as a reference.
constexpr char kNamespaceSeparator = '\x01';

// Expat passes null for what is absent, which becomes a null field of the batch.
inline std::string_view nullable(const char* text) { return text ? text : std::string_view(); }

}  // namespace expat_sax
