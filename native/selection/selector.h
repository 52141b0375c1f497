// Takes out of each batch what a call of `records` has no use for. It runs after the tokenizers, so
// one matcher serves all three, and what it drops has been checked like everything else.
//
//   Outside a record     Text is dropped. So is an element, once it has ended with nothing kept.
//   In an omitted one    All is dropped but its own two tags.
//   In a record          For objects, all is kept. For fields, only the record's own tags are, and
//                        the values become Picks. A text that is not one whole entry is kept as it
//                        is, between StartPick and EndPick.
//
// Repairs, errors and the other events for the reader always stay.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "document/document.h"
#include "selection/selection.h"

namespace expat_sax {

class Selector {
 public:
  Selector(Document& document, std::string_view packed) : document_(document), paths_(packed) {}

  void begin();
  // Rewrites the batch that has just been closed.
  void filter();
  // The plain text that the batch has kept, if that has taken the place of the window as its
  // source.
  std::optional<std::string_view> ownSource() const;

 private:
  using Mask = Selection::Mask;
  using Entry = const int32_t*;

  // An open element that is not inside a skipped one.
  struct Level {
    // The steps that its children may take.
    Mask open;
    // How many fields are taking its text, between StartPick and EndPick.
    uint32_t picks;
    // For an element outside the records: where its start tag begins and ends in the output.
    uint32_t from, to;
  };
  struct Declaration {
    int32_t prefix;
    int shadowed;
  };

  // Each of these returns the next entry to be read.
  Entry startElement(Entry entry);
  Entry startInRow(Entry entry, Mask taken, Mask open);
  Entry skip(Entry entry);
  void gatherSource();
  void dropEarlierRecord();
  void endElement(Entry entry);
  void other(Entry entry);

  const Selection::Fits& fitsOf(int32_t name);
  Mask stepsTakenBy(Entry entry, Mask open);
  bool passes(const Selection::Step& step, Entry entry);
  bool isAttribute(int32_t name, int32_t test);
  Mask fitting(int32_t name, bool isAttribute, int& uriBit);
  bool hasValue(const int32_t* field, const Selection::Predicate& predicate) const;
  void bind(Entry entry);
  void push(const Level& level);

  void keep(Entry entry);
  void keepRecordTag(Entry entry);
  void addPick(int32_t field, Text value, Entry place);
  void addMark(Event kind, int32_t value, Entry place);
  void addField(int32_t tag, Text value);

  Document& document_;
  const Selection paths_;
  bool hasNamespaces_ = false;
  // These go by the index of a name, and hold for one generation of the table.
  std::vector<Selection::Fits> fits_;
  uint32_t generation_ = 0;
  size_t sharedNames_ = 0;
  std::vector<int> uriBits_;
  std::vector<Declaration> declarations_;

  GrowingArray<Level> levels_;
  // For each level, how many of its children have come to each position in a path.
  std::vector<uint32_t> counts_;
  // The size of `levels_` with the record on top, or 0 outside a record.
  size_t recordLevel_ = 0;
  // How many elements are open from a skipped one inwards, and whether that one's tags are kept.
  size_t skipped_ = 0;
  bool isOmitting_ = false;
  uint32_t openPicks_ = 0;
  // The fields of the record that have had their first match, and want no other.
  Mask done_ = 0;

  // Whether the batch has an event whose markup JavaScript may ask for.
  bool needsWindow_ = true;
  GrowingArray<char> source_;

  Entry end_ = nullptr;
  GrowingArray<int32_t>* words_ = nullptr;
  GrowingArray<char16_t>* text_ = nullptr;
  // Where the latest Picks entry begins and ends in the output. If nothing follows, it can grow.
  size_t picksFrom_ = 0, picksTo_ = 0;
  // Where the start tags of the latest two records are, if they are in this batch.
  size_t recordAt_ = 0, earlierRecordAt_ = 0;
};

}  // namespace expat_sax
