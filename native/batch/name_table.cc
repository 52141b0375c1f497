#include "batch/name_table.h"

namespace expat_sax {
namespace {

constexpr size_t kMaxSharedBytes = 128 << 10;

}  // namespace

NameTable::NameTable(const SipKey& key, NameTable* parent)
    : key_(key), parent_(parent), firstIndex_(parent ? parent->size() : 0), slots_(64) {
  if (!parent) add("", Name::kNotAName);  // Index 0 is the prefix of the default namespace.
  recent_.fill(&(*this)[0]);
  guesses_.fill(&(*this)[0]);
}

Name* NameTable::find(std::string_view text) {
  Name* const name = slotFor(text);
  return name || !parent_ ? name : parent_->find(text);
}

Name* NameTable::add(std::string_view text, uint8_t flags) {
  bytes_ += text.size();
  isFull_ = !parent_ && (size() == kMaxShared || bytes_ > kMaxSharedBytes);
  if (isFull_) return nullptr;
  if (2 * names_.size() >= slots_.size()) {
    slots_ = std::vector<Name*>(2 * slots_.size());
    for (Name& name : names_) slotFor(name.text) = &name;
  }
  Name name;
  text.copy(name.head, sizeof name.head);
  name.text = text;
  name.size = static_cast<uint32_t>(text.size());
  name.index = static_cast<int32_t>(size());
  name.flags = flags;
  names_.push_back(std::move(name));
  return slotFor(text) = &names_.back();
}

Name*& NameTable::slotFor(std::string_view text) {
  const size_t mask = slots_.size() - 1;
  size_t at = sipHash(key_, text) & mask;
  while (slots_[at] && slots_[at]->text != text) at = (at + 1) & mask;
  return slots_[at];
}

}  // namespace expat_sax
