#include "selection/selection.h"

#include <algorithm>

#include "util/characters.h"

namespace expat_sax {
namespace {

// Reads texts that are each ended by a zero byte. Only our own JavaScript writes them.
class Unpacker {
 public:
  explicit Unpacker(std::string_view packed) : rest_(packed) {}

  std::string text() {
    const std::string_view field = rest_.substr(0, rest_.find('\0'));
    rest_.remove_prefix(std::min(rest_.size(), field.size() + 1));
    return std::string(field);
  }

  uint64_t number() {
    uint64_t value = 0;
    for (const char digit : text()) value = 10 * value + (digit - '0');
    return value;
  }

  Selection::NameTest nameTest() { return {text(), number() != 0, number()}; }

 private:
  std::string_view rest_;
};

}  // namespace

Selection::Selection(std::string_view packed) {
  Unpacker in(packed);
  keepsRecords = in.number() != 0;
  thinsRecords = in.number() != 0;
  for (Mask* mask : {&first, &deep, &recordSteps, &recordEnds, &omitEnds, &arrays}) {
    *mask = in.number();
  }
  for (auto count = in.number(); count > 0; --count) uris.push_back(in.text());
  for (auto count = in.number(); count > 0; --count) attributeTests.push_back(in.nameTest());
  steps.resize(in.number());
  for (Step& step : steps) {
    step.name = in.nameTest();
    step.next = in.number();
    step.predicates.resize(in.number());
    for (Predicate& predicate : step.predicates) {
      if ((predicate.position = static_cast<uint32_t>(in.number())) > 0) {
        predicate.counter = counters++;
        continue;
      }
      predicate.attribute = static_cast<int32_t>(in.number());
      predicate.hasValue = in.number() != 0;
      predicate.value = in.text();
      std::u16string& units = predicate.decodedValue;
      units.resize(predicate.value.size());
      units.resize(writeUtf16(predicate.value, units.data()) - units.data());
      testedAttributes |= Mask{1} << predicate.attribute;
    }
    step.picks.resize(in.number());
    for (Pick& pick : step.picks) {
      pick = {static_cast<int32_t>(in.number()), static_cast<int32_t>(in.number()) - 1};
    }
  }
}

Selection::Fits Selection::fitsOf(const Name& name, bool hasNamespaces) const {
  const std::string_view whole = name.text;
  const std::string_view local = hasNamespaces && name.localName ? name.localName->text : whole;
  const auto note = [&](Mask(&masks)[2], const NameTest& test, size_t index) {
    const bool isAny = test.text == "*";
    if (isAny || test.text == (test.isWhole ? whole : local)) masks[0] |= Mask{1} << index;
    if (isAny || test.text == whole) masks[1] |= Mask{1} << index;
  };
  Fits fits;
  fits.isKnown = true;
  for (size_t i = 1; i < steps.size(); ++i) {
    const std::string_view text = steps[i].name.text;
    note(fits.steps, steps[i].name, i);
    fits.isNotable |= (recordSteps >> i & 1) &&
                      text.substr(text.find(':') + 1) == whole.substr(whole.find(':') + 1);
  }
  for (size_t i = 0; i < attributeTests.size(); ++i) note(fits.attributes, attributeTests[i], i);
  return fits;
}

int Selection::uriBit(std::string_view uri) const {
  if (uri.empty()) return kNoUri;
  const auto found = std::find(uris.begin(), uris.end(), uri);
  return found == uris.end() ? kOtherUri : kFirstUri + static_cast<int>(found - uris.begin());
}

}  // namespace expat_sax
