// What the parsers of one thread have in common, so that each of them is small and quick to make.
// None of it changes what a parser reports.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "batch/batch.h"
#include "batch/name_table.h"
#include "util/sip_hash.h"

namespace expat_sax {

// Replacement texts for entities that a document does not declare.
using EntityTable = std::unordered_map<std::string, std::string>;

// Reads names and texts, each of which is ended by a zero byte.
std::shared_ptr<const EntityTable> unpackEntities(std::string_view packed);

inline const std::string* findIn(const std::shared_ptr<const EntityTable>& table,
                                 std::string_view name) {
  if (!table) return nullptr;
  const auto found = table->find(std::string(name));
  return found == table->end() ? nullptr : &found->second;
}

struct Attribute {
  Name* name;
  Text value;
};

struct ThreadState {
  ThreadState(const SipKey& secret, int32_t* words)
      : keys(secret), wrapperName("w" + std::to_string(keys.next()[0])) {
    batch.home = words;
  }

  // A full table is left to the documents that are using it.
  const std::shared_ptr<NameTable>& currentNames();

  KeySource keys;
  // The element name in the markup that we make up for expat. It is secret, so that no document can
  // declare attributes for it, or write its end tag.
  const std::string wrapperName;
  BatchMemory batch;
  std::shared_ptr<NameTable> names;
  uint32_t generation = 0;  // It counts how often `names` has been replaced.
  std::shared_ptr<const EntityTable> htmlEntities;

  // Numbers the tags, to find an attribute that is given twice, and to tell elements apart.
  uint64_t tag = 0;
  // The attributes of the tag that is being read.
  std::vector<Attribute> attributes;
  // The Scanner's input.
  GrowingArray<char> narrowed;
};

}  // namespace expat_sax
