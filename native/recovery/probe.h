// Asks a spare expat parser about one token, so that the document's own never meets a fault.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "document/document.h"
#include "expat/expat_api.h"
#include "expat/hooks.h"

namespace expat_sax {

struct Verdict {
  XML_Error code;
  size_t offset;  // in the token
};

class Probe {
 public:
  // It starts afresh each time: knowing no entities, it expands none, and takes linear time.
  Verdict judge(Document& document, std::string_view context, std::string_view token,
                std::string_view closing = {}) {
    if (!expat_) expat_ = createExpat(document.has(Switch::Namespaces));
    XML_Parser const expat = expat_.get();
    if (!expat || !XML_ParserReset(expat, "UTF-8") ||
        !setSalt(expat, document.commons.keys.next())) {
      return {XML_ERROR_NO_MEMORY, 0};
    }
#ifdef EXPAT_SAX_TUNED
    if (document.isXml11()) expatAllowXml11(expat);
#endif
    const std::string input =
        std::string(kByteOrderMark).append(context).append(token).append(closing);
    if (XML_Parse(expat, input.data(), static_cast<int>(input.size()), XML_FALSE) ==
        XML_STATUS_OK) {
      return {XML_ERROR_NONE, 0};
    }
    const auto start = static_cast<XML_Index>(kByteOrderMark.size() + context.size());
    const XML_Index index = std::max(XML_GetCurrentByteIndex(expat), start);
    return {XML_GetErrorCode(expat), std::min(static_cast<size_t>(index - start), token.size())};
  }

  bool accepts(Document& document, std::string_view context, std::string_view token) {
    // The spaces keep a wrong byte near the end from passing for the start of a cut character.
    return judge(document, context, token, "  ").code == XML_ERROR_NONE;
  }

 private:
  ExpatPointer expat_;
};

}  // namespace expat_sax
