// The open elements, and the namespace declarations that they hold.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "batch/name_table.h"
#include "util/growing_array.h"

namespace expat_sax {

struct OpenElement {
  Name* name;
  uint64_t tag;  // ThreadState gives each start tag a number.
  uint32_t bindings;
  // The offset of the start tag in its window. Once that has moved on, it is ~ its line.
  int64_t place;
};

class Scope {
 public:
  // Expat copies a URI into every name that uses it, so a longer one counts as amplification.
  static constexpr size_t kLongUri = 1024;

  GrowingArray<OpenElement> elements;

  size_t depth() const { return elements.size(); }

  // Whether what was once the element at `level` is that still.
  bool isOpen(size_t level, uint64_t tag) const {
    return level < depth() && elements[level].tag == tag;
  }

  size_t bindingCount() const { return bindings_.size(); }
  Name& prefixAt(size_t binding) const { return *bindings_[binding].prefix; }
  std::string_view uriAt(size_t binding) const {
    const size_t from = binding > 0 ? bindings_[binding - 1].uriEnd : 0;
    return std::string_view(uris_).substr(from, bindings_[binding].uriEnd - from);
  }

  // Returns an empty URI if the prefix is not bound.
  std::string_view uriOf(const Name& prefix) const {
    const size_t index = prefix.index;
    return index < latest_.size() && latest_[index] ? uriAt(latest_[index] - 1) : "";
  }

  void bind(Name& prefix, std::string_view uri) {
    const size_t index = prefix.index;
    if (index >= latest_.size()) latest_.resize(index + 1);
    uris_ += uri;
    bindings_.push_back({&prefix, latest_[index], uris_.size()});
    latest_[index] = static_cast<uint32_t>(bindings_.size());
  }

  // Undoes the latest bind(), and returns its prefix.
  Name& unbind() {
    const Binding binding = bindings_.back();
    uris_.resize(uris_.size() - uriAt(bindings_.size() - 1).size());
    bindings_.pop_back();
    latest_[binding.prefix->index] = binding.shadowed;
    return *binding.prefix;
  }

  size_t bytesHeld() const {
    return elements.capacity() * sizeof(OpenElement) + bindings_.capacity() * sizeof(Binding) +
           uris_.capacity() + latest_.capacity() * sizeof(uint32_t);
  }

 private:
  struct Binding {
    Name* prefix;
    uint32_t shadowed;
    size_t uriEnd;
  };

  std::vector<Binding> bindings_;
  std::string uris_;
  // For the index of each prefix, this has its binding, counted from 1.
  std::vector<uint32_t> latest_;
};

}  // namespace expat_sax
