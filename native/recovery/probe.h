// Asks a throwaway expat parser about one token, so that the document's own never meets a fault.
#pragma once

#include <string_view>

#include "document/document.h"
#include "expat/expat_api.h"

namespace expat_sax {

struct ProbeResult {
  XML_Error code;
  size_t offset;  // It counts from the start of the token.
};

// Parses `context`, `token` and `closing` as the start of a document, and returns the first error.
ProbeResult probe(Document& document, std::string_view context, std::string_view token,
                  std::string_view closing);

inline bool probeAccepts(Document& document, std::string_view context, std::string_view token) {
  // The spaces keep a wrong byte near the end from passing for the start of a cut character.
  return probe(document, context, token, "  ").code == XML_ERROR_NONE;
}

}  // namespace expat_sax
