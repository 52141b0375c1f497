// Connects expat's callbacks to a Parser.
#pragma once

#include "expat/expat_api.h"

namespace expat_sax {

class Parser;

// For a document's expat parser. Those of external entities inherit the callbacks.
void installCallbacks(XML_Parser expat, Parser& parser);

}  // namespace expat_sax
