// libFuzzer's entry. An input is a byte of switches, a byte with one more switch above the
// seed of the chunking, the document, and after a byte 0x01 the content of its external entities.
#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "document/settings.h"
#include "expat/expat_api.h"
#include "expat/hooks.h"
#include "trace.h"
#include "util/characters.h"

namespace {

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

// The builds count the same bytes, but the fast lane does so a stretch at a time. A token that is
// both too long and wrong may be refused for either.
bool hasMetGuard(const Trace& trace) {
  return trace.error == XML_ERROR_AMPLIFICATION_LIMIT_BREACH ||
         trace.error == XML_ERROR_NO_MEMORY ||
         trace.error == -static_cast<int32_t>(expat_sax::Limit::TokenBytes) ||
         trace.error == -static_cast<int32_t>(expat_sax::Limit::Amplification);
}

// Whether stock expat may have stumbled over a name that only the fifth edition allows.
bool mayBeNewerName(const Case& test, const Trace& tuned, const Trace& stock) {
  if (stock.error <= 0) return false;
  const std::string& source = stock.sourceAtError;
  if (expat_sax::decodeSequence(source.c_str()).length > 0) return isNameSequence(source.c_str());
  // After the root, the error stands at the start of the word.
  if (stock.error == XML_ERROR_JUNK_AFTER_DOC_ELEMENT) {
    const bool endsInWord =
        tuned.error == XML_ERROR_UNCLOSED_TOKEN || tuned.error == XML_ERROR_PARTIAL_CHAR;
    return endsInWord &&
           !std::all_of(test.document.begin(), test.document.end(), expat_sax::isAscii);
  }
  // Inside an internal entity, the error stands at the reference or at its tag.
  return (stock.error == XML_ERROR_INVALID_TOKEN || stock.error == XML_ERROR_SYNTAX) &&
         (contains(test.document, "<!ENTITY") || contains(test.entity, "<!ENTITY")) &&
         source.find_first_of("&%") != std::string::npos;
}

void requireSame(const char* label, const Trace& ours, const Trace& other) {
  if (ours.events == other.events || hasMetGuard(ours) || hasMetGuard(other)) return;
  const auto [left, right] = std::mismatch(ours.events.begin(), ours.events.end(),
                                           other.events.begin(), other.events.end());
  std::fprintf(stderr, "tuned: %s\n%s: %s\n", left == ours.events.end() ? "" : left->c_str(), label,
               right == other.events.end() ? "" : right->c_str());
  std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 2) return 0;
  const std::string_view input(reinterpret_cast<const char*>(data) + 2, size - 2);
  const size_t split = std::min(input.find('\x01'), input.size());
  const auto isOn = [&](int bit) { return (data[0] >> bit & 1) != 0; };
  Case test = {isOn(0),
               isOn(1),
               isOn(2),
               isOn(3),
               isOn(4),
               isOn(5),
               isOn(6) && !isOn(1),
               isOn(7),
               data[1] >= 0x80,
               data[1] & 0x7Fu,
               input.substr(0, split),
               input.substr(std::min(split + 1, input.size()))};

  const Trace tuned = traceTuned(test);
  if (test.recovers) {
    const bool isComplete = !tuned.events.empty() && tuned.events.back() == "complete";
    require(!isComplete || tuned.openElements == 0, "the events are not balanced");
    Case strict = test;
    strict.recovers = false;
    const Trace plain = traceTuned(strict);
    if (plain.error == 0) requireSame("without recover", tuned, plain);
    require(!isComplete || plain.error == 0 || hasMetGuard(plain) || tuned.repairs > 0,
            "a fault was mended in silence");
  } else if (!test.hasEntityTable && !test.readsXml11) {
    const Trace stock = traceStock(test);
    if (!mayBeNewerName(test, tuned, stock)) requireSame("stock", tuned, stock);
  }
  if (test.cuts != 0) {
    test.cuts = 0;
    requireSame("uncut", tuned, traceTuned(test));
  }
  return 0;
}
