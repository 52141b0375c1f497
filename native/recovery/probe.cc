#include "recovery/probe.h"

#include <algorithm>
#include <string>

#include "expat/hooks.h"

namespace expat_sax {

// The parser is new each time. It knows no entities, so it expands none, and it has no tables or
// memory from an earlier token, which a reset would keep and charge to this one.
ProbeResult probe(Document& document, std::string_view context, std::string_view token,
                  std::string_view closing) {
  const ExpatPointer owner = createExpat(document.has(Switch::Namespaces));
  XML_Parser const expat = owner.get();
  if (!expat || !setSalt(expat, document.thread.keys.next())) return {XML_ERROR_NO_MEMORY, 0};
#ifdef EXPAT_SAX_TUNED
  if (document.isXml11()) expatAllowXml11(expat);
#endif
  const std::string input =
      std::string(kByteOrderMark).append(context).append(token).append(closing);
  if (XML_Parse(expat, input.data(), static_cast<int>(input.size()), XML_FALSE) == XML_STATUS_OK) {
    return {XML_ERROR_NONE, 0};
  }
  const auto start = static_cast<int64_t>(kByteOrderMark.size() + context.size());
  const int64_t index = std::max(currentByteIndex(expat), start);
  return {XML_GetErrorCode(expat), std::min(static_cast<size_t>(index - start), token.size())};
}

}  // namespace expat_sax
