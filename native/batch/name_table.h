// Every name gets an index once, and crosses to JavaScript as that index from then on. A thread's
// parsers share one table, so a new parser knows its vocabulary already. A name says nothing about
// any document: a verdict cannot depend on what came before.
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
  enum Flag : uint8_t {
    kNotAName = 1,
    // These three matter only with namespaces.
    kNotQualified = 2,
    kNeedsBinding = 4,  // It has a prefix other than "xml".
    kDeclares = 8,      // It is "xmlns", or has that prefix.
  };

  // The first bytes of the text, filled up with zeros.
  char head[2 * Block::kSize] = {};
  int32_t index = 0;
  // This is text.size(), for which libc++ would need a branch.
  uint32_t size = 0;
  uint8_t flags = 0;
  // The last tag in which it was an attribute's name, and a prefixed attribute's local name.
  uint64_t attributeIn = 0, localNameIn = 0;
  // The name's place among the attributes of that tag.
  uint32_t position = 0;
  // The name's parts, if it has a prefix.
  Name *prefix = nullptr, *localName = nullptr;
  std::string text;

  bool isValid(bool withNamespaces) const {
    return !(flags & (kNotAName | (withNamespaces ? kNotQualified : 0)));
  }
  bool isDeclaration() const { return flags & kDeclares; }
  // Whether namespaces ask nothing of it: it is valid, and has no prefix but "xml".
  bool isOrdinary() const { return flags == 0; }

  // Two whole Blocks must be readable at `at`.
  EXPAT_SAX_INLINE bool isAt(const char* at) const {
    if (size <= Block::kSize) return Block(at).startsLike(Block(head), size);
    if (!Block(at).startsLike(Block(head), Block::kSize)) return false;
    if (size > sizeof head) return std::strncmp(at, text.c_str(), size) == 0;
    return Block(at + Block::kSize).startsLike(Block(head + Block::kSize), size - Block::kSize);
  }
};

class NameTable {
 public:
  static constexpr size_t kMaxShared = 4096;

  // A table with a `parent` goes on where that has become full, for one document alone.
  NameTable(const SipKey& key, NameTable* parent);

  // Returns null for a name that is not in the table. Two Blocks must be readable at `text`.
  EXPAT_SAX_INLINE Name* findPadded(std::string_view text) {
    Name*& recent = recent_[recentSlot(text)];
    if (recent->size == text.size() && recent->isAt(text.data())) return recent;
    Name* const name = find(text);
    if (name) recent = name;
    return name;
  }

  Name* find(std::string_view text);

  // A place for the name that the caller expects in some context. Contexts may share a place.
  Name*& guessIn(uint32_t context) { return guesses_[context % guesses_.size()]; }

  // The name must be new. Returns null if the table is full, which it then stays.
  Name* add(std::string_view text, uint8_t flags);

  bool isFull() const { return isFull_; }
  size_t size() const { return firstIndex_ + names_.size(); }
  Name& operator[](size_t index) {
    return index < firstIndex_ ? (*parent_)[index] : names_[index - firstIndex_];
  }

 private:
  static constexpr int kRecentBits = 11;

  // For a direct-mapped cache. The hash has no salt: names chosen to collide in it only fall
  // through to the salted table.
  static EXPAT_SAX_INLINE size_t recentSlot(std::string_view text) {
    uint64_t head[2];
    (Block(text.data()) & Block::leading(std::min<size_t>(text.size(), Block::kSize))).store(head);
    uint64_t mixed = head[0] + 31 * head[1];
    if (text.size() > Block::kSize) {
      std::memcpy(head, text.data() + text.size() - sizeof *head, sizeof *head);
      mixed += 127 * head[0];
    }
    return ((mixed ^ mixed >> 32) * 0x9E3779B97F4A7C15) >> (64 - kRecentBits);
  }

  Name*& slotFor(std::string_view text);

  const SipKey key_;
  NameTable* const parent_;
  const size_t firstIndex_;
  std::deque<Name> names_;
  std::vector<Name*> slots_;  // The table uses open addressing, and is at most half full.
  std::array<Name*, 1 << kRecentBits> recent_, guesses_;
  size_t bytes_ = 0;
  bool isFull_ = false;
};

}  // namespace expat_sax
