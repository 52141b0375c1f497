// Finds the innermost open element of a name in constant time, however deep the document is.
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "document/scope.h"

namespace expat_sax {

class OpenNames {
 public:
  // Returns the depth of the innermost element of the name, counted from 1, or 0 if none is open.
  size_t levelOf(const Scope& scope, const Name* name) {
    catchUp(scope);
    const auto found = innermost_.find(name);
    return found == innermost_.end() ? 0 : found->second;
  }

 private:
  struct Entry {
    const Name* name;
    uint64_t tag;
    size_t shadowed;
  };

  // The lane keeps no such index, so it is brought up to date only when it is asked.
  void catchUp(const Scope& scope) {
    for (; !entries_.empty(); entries_.pop_back()) {
      const Entry& entry = entries_.back();
      if (scope.isOpen(entries_.size() - 1, entry.tag)) break;
      innermost_[entry.name] = entry.shadowed;
    }
    while (entries_.size() < scope.depth()) {
      const OpenElement& element = scope.elements[entries_.size()];
      size_t& level = innermost_[element.name];
      entries_.push_back({element.name, element.tag, level});
      level = entries_.size();
    }
  }

  std::vector<Entry> entries_;
  std::unordered_map<const Name*, size_t> innermost_;
};

}  // namespace expat_sax
