// Keeps those effects of the DTD's declarations that the lane has to apply to the content.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "batch/name_table.h"

namespace expat_sax {

struct AttributeRule {
  Name* name;
  bool isTokenized;
  std::optional<std::u16string> value;
  size_t addedBytes;
};

inline size_t bytesOfDefault(const Name& name, std::string_view value) {
  return name.text.size() + value.size() + std::string_view(" =''").size();
}

// Holds all that the DTD declares under one name, for an element and for an entity.
struct Declared {
  enum class Entity { None, Internal, External, Unparsed };

  std::vector<Name*> attributes;  // Repeated declarations are listed too.
  // Only an attribute with a default, or with a type other than CDATA, has a rule.
  std::vector<AttributeRule> rules;

  Entity entity = Entity::None;
  // The entity's text, if that is short and needs no parsing.
  std::u16string plainText;
  size_t plainBytes = 0;
};

class Dtd {
 public:
  const Declared* find(const Name& name) const {
    return static_cast<size_t>(name.index) < byName_.size() ? byName_[name.index] : nullptr;
  }

  bool hasRules(const Name& element) const {
    const Declared* const declared = find(element);
    return declared && !declared->rules.empty();
  }

  Declared& declare(const Name& name) {
    if (static_cast<size_t>(name.index) >= byName_.size()) byName_.resize(name.index + 1);
    if (!byName_[name.index]) {
      entries_.emplace_back(name.index, std::make_unique<Declared>());
      byName_[name.index] = entries_.back().second.get();
    }
    return *byName_[name.index];
  }

  bool isEmpty() const { return declarations == 0; }

  // Keeps the index, which is as long as the list of all the names that earlier documents had.
  void clear() {
    for (const auto& entry : entries_) byName_[entry.first] = nullptr;
    entries_.clear();
    declarations = 0;
  }

  size_t declarations = 0;

 private:
  std::vector<std::pair<int32_t, std::unique_ptr<Declared>>> entries_;
  std::vector<Declared*> byName_;
};

}  // namespace expat_sax
