// The XML declaration, and a DOCTYPE that declares nothing. With these, a small message needs no
// expat parser, which would cost more than all the rest of it.
#include "lane/fast_lane.h"
#include "lane/xml_declaration.h"
#include "util/name_characters.h"

namespace expat_sax {
namespace {

// Expat leaves such a public id as it is.
bool isNormalizedPublicId(std::string_view id) {
  constexpr std::string_view kPunctuation = " -'()+,./:=?;!*#@$%";
  for (const char byte : id) {
    if (!isAsciiNameStart(byte) && !isDigit(byte) && kPunctuation.find(byte) == id.npos)
      return false;
  }
  return !id.empty() && id.front() != ' ' && id.back() != ' ' && id.find("  ") == id.npos;
}

// Reads whitespace and a quoted literal of printable ASCII. Without data() if there is none.
std::string_view takeLiteral(const char*& at) {
  const char* const quote = skipSpace(at);
  if (quote == at || (*quote != '"' && *quote != '\'')) return {};
  const char* end = quote + 1;
  while (*end != *quote && isAscii(*end) && *end >= ' ') ++end;
  if (*end != *quote) return {};
  at = end + 1;
  return between(quote + 1, end);
}

}  // namespace

const char* FastLane::takeXmlDeclaration(const char* start) {
  if (document_.phase != Phase::Prolog || !window_.isAtStart()) return decline();
  const XmlDeclaration declaration = readXmlDeclaration(start, document_.has(Switch::AnyVersion));
  if (!declaration.end || !isShortEnough(start, declaration.end)) return decline();
  document_.xmlDeclaration(window_.spanOf(start, declaration.end), declaration.version,
                           declaration.encoding, declaration.standalone);
  return declaration.end;
}

const char* FastLane::takeDoctype(const char* start) {
  if (document_.phase != Phase::Prolog || document_.prolog.hasDoctype) return decline();
  const char* const keywordEnd = start + std::string_view("<!DOCTYPE").size();
  const char* const name = skipSpace(keywordEnd);
  const char* const nameEnd = skipQualifiedName(name);
  if (name == keywordEnd || nameEnd == name) return decline();

  const char* at = skipSpace(nameEnd);
  std::string_view publicId, systemId;
  if (const bool isPublic = startsWith(at, "PUBLIC"); isPublic || startsWith(at, "SYSTEM")) {
    at += std::string_view("PUBLIC").size();
    if (isPublic && !isNormalizedPublicId(publicId = takeLiteral(at))) return decline();
    if (!(systemId = takeLiteral(at)).data()) return decline();
    at = skipSpace(at);
  }
  const bool asksForSubset = document_.has(Switch::SuppliedDtd) ||
                             (systemId.data() && document_.has(Switch::ParameterEntities));
  if (*at != '>' || asksForSubset || !isShortEnough(start, at + 1)) return decline();

  const Span close = window_.spanOf(at, at + 1);  // Expat puts both events at the ">".
  document_.startDoctype(close, between(name, nameEnd), publicId, systemId);
  document_.endDoctype(close);
  return at + 1;
}

}  // namespace expat_sax
