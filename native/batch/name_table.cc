#include "batch/name_table.h"

#include <algorithm>

namespace expat_sax {

Name& NameTable::intern(std::string_view text) {
  char padded[4 * Block::kSize] = {};
  const bool isShort = text.size() <= sizeof padded;
  Name* const known =
      isShort ? findPadded({padded, text.copy(padded, sizeof padded)}) : findPadded(text);
  if (known) return *known;

  if (2 * names_.size() >= slots_.size()) {
    slots_ = std::vector<Name*>(2 * slots_.size());
    for (Name& name : names_) slotFor(name.text) = &name;
  }
  Name name;
  name.text = text;
  name.index = static_cast<int32_t>(names_.size());
  names_.push_back(std::move(name));
  bytes_ += text.size();
  return *(slotFor(text) = &names_.back());
}

Name* NameTable::findAndRemember(const Head& head, std::string_view text) {
  Name* const name = slotFor(text);
  if (name) recent_[recentSlot(head, text)] = {head, name};
  return name;
}

Name*& NameTable::slotFor(std::string_view text) {
  const size_t mask = slots_.size() - 1;
  size_t at = sipHash(key_, text) & mask;
  while (slots_[at] && slots_[at]->text != text) at = (at + 1) & mask;
  return slots_[at];
}

}  // namespace expat_sax
