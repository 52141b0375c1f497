#include "selection/selector.h"

#include <algorithm>
#include <utility>

namespace expat_sax {
namespace {

constexpr uint32_t kNowhere = static_cast<uint32_t>(-1);
constexpr size_t kMaxKeptOutput = 1 << 20;

Event kindOf(const int32_t* entry) { return static_cast<Event>(entry[0] & 0xFF); }
const int32_t* firstField(const int32_t* entry) { return entry + Batch::kEntryWords; }
const int32_t* after(const int32_t* entry) {
  return firstField(entry) + Batch::kFieldWords * (static_cast<uint32_t>(entry[0]) >> 8);
}

// Takes the lowest bit out of a mask, and returns its number.
EXPAT_SAX_INLINE unsigned takeBit(uint64_t& mask) {
  const unsigned bit = lowestBit(mask);
  mask &= mask - 1;
  return bit;
}

}  // namespace

void Selector::begin() {
  const uint32_t generation = document_.names.generation();
  const bool hasNamespaces = document_.has(Switch::Namespaces);
  // The names beyond the shared table were those of the last input alone.
  const bool holds = generation == generation_ && hasNamespaces == hasNamespaces_;
  fits_.resize(holds ? std::min(fits_.size(), sharedNames_) : 0);
  generation_ = generation;
  hasNamespaces_ = hasNamespaces;
  uriBits_.clear();
  declarations_.clear();
  levels_.truncate(0);
  push({paths_.first, 0, 0, kNowhere});
  // Without a path for records, the whole input is one.
  recordLevel_ = paths_.recordEnds == 0;
  skipped_ = openPicks_ = 0;
  isOmitting_ = false;
}

void Selector::filter() {
  BatchMemory& memory = document_.thread.batch;
  words_ = &memory.selectedWords;
  text_ = &memory.selectedText;
  words_->truncate(0);
  text_->truncate(0);
  picksTo_ = recordAt_ = earlierRecordAt_ = kNowhere;
  needsWindow_ = paths_.keepsRecords;
  sharedNames_ = document_.names.sharedCount();
  fits_.resize(document_.names.table().size());

  end_ = memory.words.end();
  for (Entry entry = memory.words.data(); entry < end_;) {
    if (skipped_ > 0) {
      entry = skip(entry);
    } else if (kindOf(entry) == Event::StartElement) {
      entry = startElement(entry);
    } else {
      kindOf(entry) == Event::EndElement ? endElement(entry) : other(entry);
      entry = after(entry);
    }
  }
  // The start tags that are still open leave with this batch, so they cannot be taken back.
  for (size_t i = levels_.size(); i-- > 0 && levels_[i].from != kNowhere;) {
    levels_[i].from = levels_[i].to = kNowhere;
  }

  if (!needsWindow_) gatherSource();
  memory.words.borrow(memory.home, BatchMemory::kHomeWords);
  memory.words.setEnd(
      std::copy(words_->data(), words_->end(), memory.words.reserve(words_->size())));
  std::swap(memory.text, memory.selectedText);
  if (words_->capacity() > kMaxKeptOutput) words_->borrow(nullptr, 0);
  if (text_->capacity() > kMaxKeptOutput) text_->borrow(nullptr, 0);
}

// Making a string of the whole window would take a tenth of the time.
void Selector::gatherSource() {
  if (source_.capacity() > kMaxKeptOutput) source_.borrow(nullptr, 0);
  source_.truncate(0);
  for (int32_t* at = words_->data(); at < words_->end();) {
    const Entry next = after(at);
    for (at += Batch::kEntryWords; at < next; at += Batch::kFieldWords) {
      if (at[1] < 0) continue;
      const std::string_view text = document_.batch.sourceOf({at[1], at[2]});
      at[1] = static_cast<int32_t>(source_.size());
      source_.setEnd(std::copy(text.begin(), text.end(), source_.reserve(text.size())));
      at[2] = static_cast<int32_t>(source_.size());
    }
  }
}

std::optional<std::string_view> Selector::ownSource() const {
  if (needsWindow_) return std::nullopt;
  return source_.size() > 0 ? std::string_view(source_.data(), source_.size()) : "";
}

Selector::Entry Selector::startElement(Entry entry) {
  const Mask around = levels_.back().open;
  const Mask taken = stepsTakenBy(entry, around);
  Mask open = around & paths_.deep;
  for (Mask rest = taken; rest != 0;) open |= paths_.steps[takeBit(rest)].next;

  if (recordLevel_ > 0 && !paths_.keepsRecords) return startInRow(entry, taken, open);
  if (recordLevel_ == 0 && (taken & paths_.recordEnds)) {
    recordLevel_ = levels_.size() + 1;
    if (!paths_.keepsRecords) {
      keepRecordTag(entry);
      done_ = 0;
      return startInRow(entry, 1, paths_.steps[0].next);
    }
    keep(entry);
    push({open & ~paths_.recordSteps, 0, 0, kNowhere});
    return after(entry);
  }
  const auto from = static_cast<uint32_t>(words_->size());
  keep(entry);
  if (recordLevel_ > 0 && (taken & paths_.omitEnds)) {
    skipped_ = 1;
    isOmitting_ = true;
  } else {
    const bool mayGo = recordLevel_ == 0 && !fitsOf(entry[1]).isNotable;
    push({open, 0, from, mayGo ? static_cast<uint32_t>(words_->size()) : kNowhere});
  }
  return after(entry);
}

// The element is the record of some fields, or is inside one.
Selector::Entry Selector::startInRow(Entry entry, Mask taken, Mask open) {
  const Entry next = after(entry);
  const bool isRecord = levels_.size() < recordLevel_;
  uint32_t picks = 0;
  for (Mask rest = taken; rest != 0;) {
    for (const auto [field, attribute] : paths_.steps[takeBit(rest)].picks) {
      const Mask once = (Mask{1} << field) & ~paths_.arrays;
      if (attribute >= 0) {
        for (const int32_t* at = firstField(entry); at < next && !(done_ & once);
             at += Batch::kFieldWords) {
          if (!isAttribute(at[0], attribute)) continue;
          addPick(field, {at[1], at[2]}, entry);
          done_ |= once;
        }
        continue;
      }
      if (done_ & once) continue;
      done_ |= once;
      // Nearly always, the end tag follows at once or after one text, which is then the value.
      const bool hasText = next < end_ && kindOf(next) == Event::Characters && next[1] == 0;
      const Entry last = hasText ? after(next) : next;
      if (last < end_ && kindOf(last) == Event::EndElement) {
        const int32_t* const bounds = next + (after(next) == firstField(next) ? 2 : 5);
        addPick(field, hasText ? Text{bounds[0], bounds[1]} : Text{0, 0}, entry);
      } else {
        addMark(Event::StartPick, field, entry);
        ++picks;
      }
    }
  }
  openPicks_ += picks;
  if (open != 0 || picks > 0 || isRecord) {
    push({open, picks, 0, kNowhere});
  } else {
    skipped_ = 1;
  }
  return next;
}

Selector::Entry Selector::skip(Entry entry) {
  size_t depth = skipped_;
  for (; entry < end_; entry = after(entry)) {
    const Event kind = kindOf(entry);
    if (kind > Event::Characters || (kind == Event::Characters && openPicks_ > 0)) {
      other(entry);
      continue;
    }
    depth += (kind == Event::StartElement) - (kind == Event::EndElement);
    if (depth > 0) continue;
    if (std::exchange(isOmitting_, false)) keep(entry);
    entry = after(entry);
    break;
  }
  skipped_ = depth;
  return entry;
}

void Selector::endElement(Entry entry) {
  const Level& level = levels_.back();
  if (level.picks > 0) addMark(Event::EndPick, static_cast<int32_t>(level.picks), entry);
  openPicks_ -= level.picks;
  if (level.to == words_->size()) {
    words_->truncate(level.from);
  } else if (levels_.size() <= recordLevel_ || recordLevel_ == 0 || paths_.keepsRecords) {
    keep(entry);
  }
  if (levels_.size() == recordLevel_) {
    recordLevel_ = 0;
    if (paths_.thinsRecords) dropEarlierRecord();
  }
  levels_.truncate(levels_.size() - 1);
}

// Nothing but the two tags of each record may have been kept since the earlier one began.
void Selector::dropEarlierRecord() {
  constexpr size_t kRecordWords = 2 * Batch::kEntryWords;
  if (earlierRecordAt_ == kNowhere || earlierRecordAt_ + 2 * kRecordWords != words_->size()) return;
  int32_t* const earlier = words_->data() + earlierRecordAt_;
  if (earlier[1] != earlier[kRecordWords + 1]) return;
  std::copy_n(earlier + kRecordWords, kRecordWords, earlier);
  words_->truncate(recordAt_);
  recordAt_ = earlierRecordAt_;
}

void Selector::other(Entry entry) {
  const bool isKept = recordLevel_ > 0 && paths_.keepsRecords && !isOmitting_;
  switch (kindOf(entry)) {
    case Event::Characters:
    case Event::TextPart:
    case Event::TextEnd:
      if (isKept || openPicks_ > 0) keep(entry);
      return;
    case Event::Comment:
    case Event::ProcessingInstruction:
      if (isKept) keep(entry);
      return;
    case Event::DefaultedAttributes:
      return;
    case Event::StartPrefixMapping:
      bind(entry);
      break;
    case Event::EndPrefixMapping:
      uriBits_[declarations_.back().prefix] = declarations_.back().shadowed;
      declarations_.pop_back();
      break;
    case Event::StartCdata:
    case Event::EndCdata:
      break;
    default:
      return keep(entry);
  }
  if (isKept || recordLevel_ == 0) keep(entry);
}

EXPAT_SAX_INLINE const Selection::Fits& Selector::fitsOf(int32_t name) {
  Selection::Fits& fits = fits_[name];
  if (!fits.isKnown) fits = paths_.fitsOf(document_.names.table()[name], hasNamespaces_);
  return fits;
}

// Returns the tests whose text fits a name, and tells the name's namespace.
Selector::Mask Selector::fitting(int32_t index, bool isAttribute, int& uriBit) {
  const Selection::Fits& fits = fitsOf(index);
  const Name& name = document_.names.table()[index];
  const bool hasDefault = !isAttribute && !(name.flags & Name::kNotQualified);
  const size_t prefix = name.prefix ? name.prefix->index : hasDefault ? 0 : uriBits_.size();
  uriBit = prefix < uriBits_.size() ? uriBits_[prefix] : Selection::kNoUri;
  if (name.prefix && name.isOrdinary())
    uriBit = paths_.uriBit("http://www.w3.org/XML/1998/namespace");
  // Only `recover` lets an unbound prefix through, as a part of the name.
  const bool isUnbound = name.prefix && uriBit == Selection::kNoUri;
  return (isAttribute ? fits.attributes : fits.steps)[isUnbound];
}

EXPAT_SAX_INLINE Selector::Mask Selector::stepsTakenBy(Entry entry, Mask open) {
  const Selection::Fits& fits = fitsOf(entry[1]);
  Mask taken = open & (fits.steps[0] | fits.steps[1]);
  if (taken == 0) return 0;
  int uriBit = Selection::kNoUri;
  if (hasNamespaces_) taken &= fitting(entry[1], false, uriBit);
  for (Mask rest = taken; rest != 0;) {
    const unsigned index = takeBit(rest);
    const Selection::Step& step = paths_.steps[index];
    if (!(step.name.uris >> uriBit & 1) || (!step.predicates.empty() && !passes(step, entry))) {
      taken &= ~(Mask{1} << index);
    }
  }
  return taken;
}

bool Selector::passes(const Selection::Step& step, Entry entry) {
  for (const Selection::Predicate& predicate : step.predicates) {
    if (predicate.position > 0) {
      uint32_t& count = counts_[(levels_.size() - 1) * paths_.counters + predicate.counter];
      // The count stops beyond the position, so that it cannot wrap around.
      if (count > predicate.position || ++count != predicate.position) return false;
      continue;
    }
    const int32_t* at = firstField(entry);
    while (at < after(entry) &&
           !(isAttribute(at[0], predicate.attribute) && hasValue(at, predicate))) {
      at += Batch::kFieldWords;
    }
    if (at == after(entry)) return false;
  }
  return true;
}

EXPAT_SAX_INLINE bool Selector::isAttribute(int32_t name, int32_t test) {
  const Selection::Fits& fits = fitsOf(name);
  if (!((fits.attributes[0] | fits.attributes[1]) >> test & 1)) return false;
  if (!hasNamespaces_) return true;
  int uriBit = Selection::kNoUri;
  return fitting(name, true, uriBit) >> test & 1 && paths_.attributeTests[test].uris >> uriBit & 1;
}

bool Selector::hasValue(const int32_t* field, const Selection::Predicate& predicate) const {
  if (!predicate.hasValue) return true;
  const Text text = {field[1], field[2]};
  const Batch& batch = document_.batch;
  if (!text.isDecoded()) return batch.sourceOf(text) == predicate.value;
  return std::u16string_view(batch.decodedAt(text), text.size()) == predicate.decodedValue;
}

// The Document's own scope is no use here, because it has moved on to the end of the batch.
void Selector::bind(Entry entry) {
  const int32_t* const field = firstField(entry);
  std::string room;
  const std::string_view uri = field[0] >= kFirstName
                                   ? document_.names.table()[field[0] - kFirstName].text
                                   : document_.batch.utf8Of({field[1], field[2]}, room);
  const size_t prefix = entry[1];
  if (prefix >= uriBits_.size()) uriBits_.resize(prefix + 1, Selection::kNoUri);
  declarations_.push_back({entry[1], uriBits_[prefix]});
  uriBits_[prefix] = paths_.uriBit(uri);
}

EXPAT_SAX_INLINE void Selector::push(const Level& level) {
  levels_.push(level);
  if (paths_.counters == 0) return;
  counts_.resize((levels_.size() - 1) * paths_.counters);
  counts_.resize(levels_.size() * paths_.counters);
}

EXPAT_SAX_INLINE void Selector::addField(int32_t tag, Text value) {
  if (value.isDecoded()) {
    const auto start = static_cast<int32_t>(text_->size());
    const char16_t* const units = document_.batch.decodedAt(value);
    text_->setEnd(std::copy_n(units, value.size(), text_->reserve(value.size())));
    value = Text::decoded(start, static_cast<int32_t>(text_->size()));
  }
  Batch::Cursor cursor = {words_->reserve(Batch::kFieldWords), nullptr, nullptr};
  cursor.field(tag, value);
  words_->setEnd(cursor.words);
}

EXPAT_SAX_INLINE void Selector::addMark(Event kind, int32_t value, Entry place) {
  Batch::Cursor cursor = {words_->reserve(Batch::kEntryWords), nullptr, nullptr};
  cursor.entry(kind, 0, value, {place[2], place[3]});
  words_->setEnd(cursor.words);
}

EXPAT_SAX_INLINE void Selector::keep(Entry entry) {
  const Event kind = kindOf(entry);
  needsWindow_ |= kind != Event::EndElement && kind != Event::Characters;
  if (!needsWindow_ && entry[0] == static_cast<int32_t>(Event::Characters) && entry[1] == 0) {
    // The text becomes a field, because the event's own offsets must stay those of the window.
    addMark(kind, 0, entry);
    words_->end()[-static_cast<int>(Batch::kEntryWords)] += 1 << 8;
    return addField(kText, {entry[2], entry[3]});
  }
  words_->setEnd(std::copy_n(entry, Batch::kEntryWords, words_->reserve(Batch::kEntryWords)));
  for (const int32_t* at = firstField(entry); at < after(entry); at += Batch::kFieldWords) {
    addField(at[0], {at[1], at[2]});
  }
}

// JavaScript matches the record's path once more, for which it needs the attributes that are
// tested.
void Selector::keepRecordTag(Entry entry) {
  const size_t head = words_->size();
  earlierRecordAt_ = std::exchange(recordAt_, head);
  addMark(Event::StartElement, entry[1], entry);
  if (paths_.testedAttributes == 0) return;
  for (const int32_t* at = firstField(entry); at < after(entry); at += Batch::kFieldWords) {
    const Selection::Fits& fits = fitsOf(at[0]);
    if (!((fits.attributes[0] | fits.attributes[1]) & paths_.testedAttributes)) continue;
    addField(at[0], {at[1], at[2]});
    (*words_)[head] += 1 << 8;
  }
}

EXPAT_SAX_INLINE void Selector::addPick(int32_t field, Text value, Entry place) {
  if (picksTo_ != words_->size()) {
    picksFrom_ = words_->size();
    addMark(Event::Picks, 0, place);
  }
  addField(field, value);
  (*words_)[picksFrom_] += 1 << 8;
  picksTo_ = words_->size();
}

}  // namespace expat_sax
