// One input's view of the NameTable: which names it has used, and those that only it has.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "batch/name_table.h"
#include "document/settings.h"
#include "document/thread_state.h"

namespace expat_sax {

class Names {
 public:
  Names(ThreadState& thread, const Settings& settings) : thread_(thread), settings_(settings) {}

  void begin();
  void end();

  NameTable& table() { return *table_; }
  uint32_t generation() const { return generation_; }
  // How many of the names, the first ones, other parsers know under the same index.
  size_t sharedCount() const { return shared_->size(); }
  size_t distinct() const { return distinct_; }
  bool hasPrivateTable() const { return own_ != nullptr; }

  Name& intern(std::string_view text);

  // Makes a name of text such as a URI, so that it crosses once. Returns null if the table has
  // little room.
  Name* share(std::string_view text);

  bool isCounted(const Name& name) const {
    const uint32_t index = name.index;
    return counted_[index / 64] >> index % 64 & 1;
  }

  // Counts the name as used by this input, unless that would be over the limit that it returns.
  Limit count(const Name& name) { return isCounted(name) ? Limit::None : countNew(name); }

 private:
  Limit countNew(const Name& name);
  Name* findUnpadded(std::string_view text);

  ThreadState& thread_;
  const Settings& settings_;
  std::shared_ptr<NameTable> shared_;
  std::unique_ptr<NameTable> own_;
  NameTable* table_ = nullptr;
  uint32_t generation_ = 0;
  std::vector<uint64_t> counted_;  // It has a bit for the index of each name.
  size_t distinct_ = 0, long_ = 0;
};

}  // namespace expat_sax
