// The paths of a call of `records`, as one automaton. lib/records/selection.ts packs it.
//
// The steps of all paths form a tree, and a set of steps is a bit mask. Each open element has the
// set that its children may take. The steps of the records and of `omit` begin outside the root,
// and those of the fields at the record.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "batch/name_table.h"

namespace expat_sax {

struct Selection {
  using Mask = uint64_t;

  // The bit of a namespace: none, one that no path names, or else kFirstUri plus its place in
  // `uris`.
  enum Uri { kNoUri, kOtherUri, kFirstUri };

  struct NameTest {
    std::string text;  // It is "*" for any name.
    bool isWhole;      // Whether the text is the name with its prefix, and not the local name.
    Mask uris;
  };

  // A position, or else a test of an attribute.
  struct Predicate {
    uint32_t position, counter;
    int32_t attribute;
    bool hasValue;
    std::string value;
    std::u16string decodedValue;
  };

  // A field that takes the text of an element, or if `attribute` is not negative that attribute.
  struct Pick {
    int32_t field, attribute;
  };

  struct Step {
    NameTest name;
    std::vector<Predicate> predicates;
    std::vector<Pick> picks;
    Mask next;
  };

  // The tests whose text fits a name. The first of each pair holds if it has no unbound prefix.
  struct Fits {
    bool isKnown = false;
    // Whether it is a step of a record's path but for its prefix, which a warning may tell of.
    bool isNotable = false;
    Mask steps[2] = {}, attributes[2] = {};
  };

  explicit Selection(std::string_view packed);

  Fits fitsOf(const Name& name, bool hasNamespaces) const;
  int uriBit(std::string_view uri) const;

  // Whether records keep their events, or give only their fields.
  bool keepsRecords;
  // Whether the last of some records in a row may stand for all, as when looking for a place to
  // cut.
  bool thinsRecords;
  std::vector<std::string> uris;
  std::vector<NameTest> attributeTests;
  // The first step stands for the record itself, as the start of its fields. No element takes it.
  std::vector<Step> steps;
  Mask first, deep, recordSteps, recordEnds, omitEnds;
  // The fields that take every match, and the attribute tests that predicates use.
  Mask arrays, testedAttributes = 0;
  uint32_t counters = 0;
};

}  // namespace expat_sax
