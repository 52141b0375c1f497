#include "document/names.h"

#include <string>

#include "util/name_characters.h"

namespace expat_sax {
namespace {

// V8 hashes a string of 16,384 characters or more by its length alone, so many such keys make any
// Map or object quadratic.
constexpr size_t kLongName = 16'000;
constexpr size_t kLongestSharedText = 128;

uint8_t flagsOf(const std::string& text) {
  const char* const end = text.c_str() + text.size();
  if (text.empty() || skipName(text.c_str()) != end) return Name::kNotAName | Name::kNotQualified;
  if (skipQualifiedName(text.c_str()) != end) return Name::kNotQualified;
  const std::string_view first = std::string_view(text).substr(0, text.find(':'));
  if (first == "xmlns") return Name::kDeclares;
  return first.size() == text.size() || first == "xml" ? 0 : Name::kNeedsBinding;
}

}  // namespace

void Names::begin() {
  if (shared_ != thread_.currentNames()) shared_ = thread_.names;
  generation_ = thread_.generation;
  table_ = shared_.get();
  counted_.assign(NameTable::kMaxShared / 64, 0);
  distinct_ = long_ = 0;
}

void Names::end() {
  if (!own_) return;
  own_.reset();
  table_ = shared_.get();
  counted_ = std::vector<uint64_t>();
}

Name* Names::findUnpadded(std::string_view text) {
  char padded[kLongestSharedText + 2 * Block::kSize];
  if (text.size() > kLongestSharedText) return table_->find(text);
  std::fill_n(padded + text.copy(padded, text.size()), 2 * Block::kSize, '\0');
  return table_->findPadded({padded, text.size()});
}

Name& Names::intern(std::string_view text) {
  if (Name* const known = findUnpadded(text)) return *known;

  // The parts come first, so that a shared name never points into a table of one's own.
  const uint8_t flags = flagsOf(std::string(text));
  const size_t colon = flags & Name::kNotQualified ? text.npos : text.find(':');
  Name* const prefix = colon == text.npos ? nullptr : &intern(text.substr(0, colon));
  Name* const localName = prefix ? &intern(text.substr(colon + 1)) : nullptr;

  Name* name = table_->add(text, flags);
  if (!name) {
    own_ = std::make_unique<NameTable>(thread_.keys.next(), shared_.get());
    table_ = own_.get();
    name = table_->add(text, flags);
  }
  if (table_->size() > 64 * counted_.size()) counted_.push_back(0);
  name->prefix = prefix;
  name->localName = localName;
  return *name;
}

Name* Names::share(std::string_view text) {
  if (text.size() > kLongestSharedText) return nullptr;
  if (Name* const known = findUnpadded(text)) return known;
  return table_->size() < NameTable::kMaxShared / 4 && !own_ ? &intern(text) : nullptr;
}

Limit Names::countNew(const Name& name) {
  const bool isLong = name.text.size() > kLongName;
  if (distinct_ >= settings_.count(Limit::Names)) return Limit::Names;
  if (isLong && long_ >= settings_.count(Limit::LongNames)) return Limit::LongNames;
  ++distinct_;
  long_ += isLong;
  counted_[name.index / 64] |= uint64_t{1} << name.index % 64;
  return Limit::None;
}

}  // namespace expat_sax
