// Reads an XML declaration, for the lane and for the recovery tokenizer.
#pragma once

#include <string_view>

#include "util/characters.h"
#include "util/name_characters.h"

namespace expat_sax {

struct XmlDeclaration {
  const char* end = nullptr;  // It is null unless expat would accept the declaration.
  std::string_view version, encoding;
  int standalone = -1;
};

// Whether the target is "xml", in upper or lower case.
inline bool isReservedTarget(std::string_view target) {
  return target.size() == 3 && (target[0] | 0x20) == 'x' && (target[1] | 0x20) == 'm' &&
         (target[2] | 0x20) == 'l';
}

// Reads whitespace and name="value". Returns no data(), and stays where it is, if that is not
// there.
inline std::string_view takePseudoAttribute(const char*& position, std::string_view name) {
  const char* at = skipSpace(position);
  if (at == position || !startsWith(at, name)) return {};
  if (*(at = skipSpace(at + name.size())) != '=') return {};
  const char* const quote = skipSpace(at + 1);
  if (*quote != '"' && *quote != '\'') return {};
  for (at = quote + 1; *at != ':' && isAscii(*at) && nameCharacterAt(at);) ++at;
  if (*at != *quote) return {};
  position = at + 1;
  return between(quote + 1, at);
}

// Production [26] of the fifth edition.
inline bool isVersionNumber(std::string_view version) {
  return version.size() > 2 && version.substr(0, 2) == "1." &&
         version.find_first_not_of("0123456789", 2) == version.npos;
}

// The input must be padded.
inline XmlDeclaration readXmlDeclaration(const char* at, bool takesAnyVersion = false) {
  if (!startsWith(at, "<?xml")) return {};
  at += 5;
  const std::string_view version = takePseudoAttribute(at, "version");
  const std::string_view encoding = takePseudoAttribute(at, "encoding");
  const std::string_view standalone = takePseudoAttribute(at, "standalone");
  at = skipSpace(at);
  const bool isEncoding = !encoding.data() || (!encoding.empty() && encoding[0] != '_' &&
                                               isAsciiNameStart(encoding[0]));
  const bool isStandalone = !standalone.data() || standalone == "yes" || standalone == "no";
  const bool isVersion = takesAnyVersion ? !version.empty() : isVersionNumber(version);
  if (!isVersion || !isEncoding || !isStandalone || !startsWith(at, "?>")) return {};
  return {at + 2, version, encoding, standalone.data() ? standalone == "yes" : -1};
}

}  // namespace expat_sax
