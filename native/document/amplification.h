// The guard against documents that multiply themselves: limits.amplification and its threshold.
//
// There are two totals, and they run on over multiple documents, or each small document could add
// a threshold's worth of its own.
//
//   input      The document, and the first reading of each external entity.
//   expansion  Replacement text, later readings of an external entity, default attributes, uses of
//              long namespace URIs, and the copies that expat makes of the DTD.
//
// The input is refused when input + expansion is past the threshold, and more than the limit times
// the input. isExcessive() checks that at each start tag. Expat checks the same while it expands an
// entity, where we get no call, so exchangeWith() keeps its totals and ours equal.
#pragma once

#include <cstdint>
#include <optional>

#include "document/settings.h"
#include "expat/expat_api.h"

namespace expat_sax {

class Amplification {
 public:
  explicit Amplification(const Settings& settings) : settings_(settings) {}

  void reset();
  void addInput(uint64_t bytes) { totals_.input += bytes; }
  void addExpansion(uint64_t bytes) { totals_.expansion += bytes; }
  uint64_t expansion() const { return totals_.expansion; }

  // Counts input that is passed over, which is negative if it is read again, and sets the
  // expansion.
  void skip(int64_t input, uint64_t expansion) { totals_ = {totals_.input + input, expansion}; }

  // `unread` is the part of the input that has arrived but has not been parsed. It must not count,
  // or the verdict would depend on the size of the chunks.
  bool isExcessive(size_t unread) const;

  // Whether references to an entity can be expanded without a check, because each adds less than
  // the limit allows for its own bytes.
  bool isHarmless(size_t referenceBytes, size_t textBytes) const;

  // Sets the limit in a new parser. Returns false if expat refuses it.
  bool guard(XML_Parser expat);

  // Adds what expat has expanded since the last exchange, and gives it our totals. Call it before
  // and after each call that parses, and at each start tag in between.
  void exchangeWith(XML_Parser expat, size_t unread);

  // With multiple documents, the program's supplied DTD is read again for each. These readings must
  // not count as input, which would raise the allowance, nor as expansion, which would use it up.
  // What the DTD expands still counts if the document has declared anything, as that can change it.
  void beginRereading(bool hasDocumentDeclarations);
  void endRereading();
  bool isRereading() const { return beforeRereading_.has_value(); }

 private:
  struct Totals {
    uint64_t input = 0, expansion = 0;
  };

  uint64_t inputRead(size_t unread) const;

  const Settings& settings_;
  Totals totals_;
  uint64_t expansionGivenToExpat_ = 0;
  std::optional<Totals> beforeRereading_;
  bool countsRereadExpansion_ = false;
};

}  // namespace expat_sax
