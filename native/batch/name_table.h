// Every name gets an index once, and crosses to JavaScript as that index from then on. The table
// outlives the document, so a reused parser knows its vocabulary already.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "util/block.h"
#include "util/sip_hash.h"

namespace expat_sax {

struct Name {
  // Expat has accepted it as the name of an element or attribute in a tag.
  bool isChecked = false;
  // The DTD gives this element type default values, or attributes that are not CDATA.
  bool hasAttributeRules = false;
  int32_t index = 0;
  // The last document in which it counted as a distinct name.
  uint64_t countedIn = 0;
  // The last tag in which it was an attribute's name, and a prefixed attribute's local name.
  uint64_t attributeIn = 0, localNameIn = 0;
  // Its parts, if namespaces are on and it has a prefix.
  Name *prefix = nullptr, *localName = nullptr;
  // How many declarations of it as a prefix are in scope.
  size_t bindings = 0;
  size_t declaredAttributes = 0;
  std::string text;
  // The text of the general entity of this name, if that is short and needs no parsing.
  std::u16string plainEntity;
  size_t plainEntityBytes = 0;
};

class NameTable {
 public:
  explicit NameTable(const SipKey& key) : key_(key), slots_(64) {}

  Name& intern(std::string_view text);

  // Returns null for a name that is not in the table. A whole Block must be readable at `text`.
  Name* findPadded(std::string_view text) {
    Head head;
    (Block(text.data()) & Block::leading(std::min<size_t>(text.size(), Block::kSize))).store(&head);
    const Recent& recent = recent_[recentSlot(head, text)];
    // No name holds a zero byte, so a head with one is the whole name.
    const bool isHit = recent.head[0] == head[0] && recent.head[1] == head[1] &&
                       (text.size() < Block::kSize || recent.name->text == text);
    return isHit ? recent.name : findAndRemember(head, text);
  }

  const Name& operator[](size_t index) const { return names_[index]; }
  size_t size() const { return names_.size(); }
  size_t bytes() const { return bytes_; }

 private:
  using Head = std::array<uint64_t, 2>;  // the first 16 bytes, filled up with zeros

  // A direct-mapped cache with an unsalted hash. Names chosen to collide in it only fall through to
  // the salted table.
  struct Recent {
    Head head = {0, 1};  // no name has this head
    Name* name = nullptr;
  };
  static constexpr int kRecentBits = 9;

  static size_t recentSlot(const Head& head, std::string_view text) {
    const uint64_t mixed = head[0] + 31 * head[1] + text.size() + (text.empty() ? 0 : text.back());
    return (mixed * 0x9E3779B97F4A7C15) >> (64 - kRecentBits);
  }

  Name* findAndRemember(const Head& head, std::string_view text);
  Name*& slotFor(std::string_view text);

  SipKey key_;
  std::deque<Name> names_;
  std::vector<Name*> slots_;  // open addressing, at most half full
  std::array<Recent, 1 << kRecentBits> recent_;
  size_t bytes_ = 0;
};

}  // namespace expat_sax
