// The names of XML 1.0 fifth edition, which are those of XML 1.1.
#pragma once

#include <cstddef>
#include <string_view>

#include "util/characters.h"

namespace expat_sax {

inline bool isAsciiNameStart(char byte) {
  return static_cast<unsigned>((byte | 0x20) - 'a') < 26 || byte == '_' || byte == ':';
}

// Each returns the bytes of the character at `at`, or 0 if it cannot start, or continue, a name.
unsigned nameStartAt(const char* at);
unsigned nameCharacterAt(const char* at);

// Returns where the name that starts at `at` ends, which is `at` if none does.
const char* skipName(const char* at);

// These skip a name without a colon, and a name that Namespaces in XML allows.
const char* skipLocalName(const char* at);
const char* skipQualifiedName(const char* at);

}  // namespace expat_sax
