#include "scanner/scanner.h"

#include <algorithm>
#include <string>
#include <utility>

#include "lane/text_scan.h"

namespace expat_sax {
namespace {

constexpr size_t kLongestName = 128;
// An end tag gets a guess of its own, apart from the start tag that could stand in its place.
constexpr uint32_t kEndTagContext = 1021;
constexpr size_t kPadding = 3 * Block::kSize;
// A unit outside printable ASCII becomes one of these bytes.
constexpr char kOrdinary = '\x80', kPaired = '\x81', kUnusual = '\x01';

// A byte for each unit, so that offsets are indexes into the string. The first two loops get
// vectorized.
void narrow(std::u16string_view units, char* __restrict bytes) {
  char16_t highest = 0;
  for (size_t i = 0; i < units.size(); ++i) {
    bytes[i] = static_cast<char>(units[i]);
    highest |= units[i] | static_cast<char16_t>(units[i] + 1);
  }
  if (highest < 0x80) return;
  char16_t surrogates = 0;
  for (size_t i = 0; i < units.size(); ++i) {
    const char16_t unit = units[i];
    const bool isSurrogate = static_cast<char16_t>(unit & 0xF800) == 0xD800;
    const bool isOrdinary = (unit >= 0xA0) & (unit != 0x2028) & (unit < 0xFFFE) & !isSurrogate;
    surrogates |= isSurrogate;
    bytes[i] = unit < 0x7F ? static_cast<char>(unit) : isOrdinary ? kOrdinary : kUnusual;
  }
  if (!surrogates) return;
  const std::string_view narrowed(bytes, units.size());
  for (size_t i = 0; (i = narrowed.find(kUnusual, i)) < units.size() - 1; ++i) {
    if (units[i] >> 10 == 0x36 && units[i + 1] >> 10 == 0x37) bytes[i] = bytes[i + 1] = kPaired;
  }
}

Block controlsIn(Block bytes) { return bytes.below(' ').except(bytes.below(0)); }

}  // namespace

Scanner::Scanner(Document& document, std::u16string_view units)
    : document_(document), units_(units.substr(0, kLongestSlice)) {
  char* const bytes = document.thread.narrowed.reserve(units_.size() + kPadding);
  narrow(units_, bytes);
  std::fill_n(bytes + units_.size(), kPadding, '\0');
  at_ = begin_ = bytes;
  end_ = bytes + units_.size();
  document.batch.open(bytes);
  cursor_ = document.batch.reserve(3 * units_.size() + 2 * Batch::kEntryWords, 0);
}

Scanner::Summary Scanner::scan() {
  while ((token_ = at_) < end_) {
    int32_t* const words = cursor_.words;
    const bool isTaken = *at_ != '<'     ? takeText()
                         : at_[1] == '/' ? takeEndTag()
                         : at_[1] != '!' ? takeStartTag()
                         : at_[2] == '-' ? takeSection(Event::Comment, "<!--", "--")
                                         : takeSection(Event::StartCdata, "<![CDATA[", "]]>");
    if (isTaken) continue;
    cursor_.words = words;
    if (at_ >= end_) break;
    at_ = std::find(std::max(at_, token_ + 1), end_, '<');
  }
  document_.batch.commit(cursor_);

  const auto count = [this](auto flags) { return countFlags(begin_, token_, flags); };
  const size_t lineFeeds = count([](const char* at) { return Block(at).equals('\n'); });
  // A surrogate pair takes one column. After a line feed, the layer counts the last line itself.
  const char upsetsColumn = lineFeeds == 0 ? kPaired : kUnusual;
  const size_t irregular = count([upsetsColumn](const char* at) {
    const Block bytes(at);
    return bytes.equals(kUnusual) | bytes.equals(upsetsColumn) |
           bytes.equals('\r').except(Block(at + 1).equals('\n'));
  });
  return {offsetOf(token_), lineFeeds, irregular == 0};
}

EXPAT_SAX_INLINE void Scanner::addEntry(Batch::Cursor& cursor, Event kind, int32_t scanFlags,
                                        size_t fields, int32_t value) {
  cursor.entry(static_cast<Event>(static_cast<int32_t>(kind) | scanFlags), fields, value,
               {offsetOf(token_), offsetOf(at_)});
}

// Stops at either character, or at the end. Returns the ScanFlags of what it has passed.
EXPAT_SAX_INLINE int32_t Scanner::skipTo(char first, char second) {
  const bool isValue = first == '"' || first == '\'';
  for (int32_t scanFlags = 0;; ++at_) {
    at_ = skipPlain(at_, [&](Block bytes) {
      const Block controls = controlsIn(bytes);
      return (isValue ? controls : controls.except(bytes.equals('\n') | bytes.equals('\t'))) |
             bytes.equals(first) | bytes.equals(second) | bytes.equals('&');
    });
    if (*at_ == first || *at_ == second || at_ >= end_) return scanFlags;
    scanFlags |= *at_ == '&' ? kHasReferences : isSpace(*at_) ? kHasSpaces : kIsUnusual;
  }
}

EXPAT_SAX_INLINE bool Scanner::takeText() {
  if (const char* const first = at_ + (*at_ == '\r' ? 2 : 1); first[-1] == '\n') {
    const char fill = *first == '\t' ? '\t' : ' ';
    const char* const end = skipPlain(first, [fill](Block b) { return b.equals(fill).equals(0); });
    if (*end == '<' && end - first < kWidest) {
      const int32_t scanFlags = *at_ == '\r' ? kHasSpaces : 0;
      const auto indent = static_cast<int32_t>((fill == ' ' ? kSpaces : kTabs) + (end - first));
      at_ = end;
      addEntry(cursor_, Event::Characters, scanFlags, 0, indent);
      return true;
    }
  }
  int32_t scanFlags = skipTo('<', ']');
  while (*at_ == ']') {
    if (*++at_ == ']' || at_ == end_) scanFlags |= kIsUnusual;
    scanFlags |= skipTo('<', ']');
  }
  if (at_ == end_ && at_[-1] == '\r') scanFlags |= kIsUnusual;
  addEntry(cursor_, Event::Characters, scanFlags, 0, 0);
  return true;
}

EXPAT_SAX_INLINE Name* Scanner::takeName(char follower) {
  const char* const start = at_;
  // Narrowed bytes are no UTF-8, so they cannot be taken for another name.
  Name* name = findName(document_.names.table(), context_, at_, follower);
  const std::string_view text = between(start, at_);
  if (text.empty() || text.size() > kLongestName || at_ >= end_) return nullptr;
  if (!name || name->flags & Name::kNotAName) {
    // sax and saxes differ on names with surrogate pairs.
    if (text.find(kPaired) != text.npos) return nullptr;
    std::string utf8;
    appendUtf8(utf8, units_.substr(offsetOf(start), text.size()));
    name = &document_.names.intern(utf8);
  }
  return name->flags & Name::kNotAName ? nullptr : name;
}

EXPAT_SAX_INLINE bool Scanner::takeAttribute(int32_t& scanFlags) {
  Name* const name = takeName('=');
  const uint64_t tag = document_.thread.tag;
  if (!name || std::exchange(name->attributeIn, tag) == tag || *at_ != '=') return false;
  context_ = 5 * context_ + name->index;
  const char quote = *++at_;
  if (quote != '"' && quote != '\'') return false;
  const char* const value = ++at_;
  scanFlags |= quote == '"' ? skipTo('"', '<') : skipTo('\'', '<');
  if (*at_ != quote) return false;
  cursor_.field(name->index, {offsetOf(value), offsetOf(at_++)});
  return true;
}

EXPAT_SAX_INLINE bool Scanner::takeStartTag() {
  ++at_;
  const Name* const name = takeName('>');
  if (!name) return false;
  context_ = name->index;
  Batch::Cursor header = {cursor_.words, nullptr, nullptr};
  cursor_.words += Batch::kEntryWords;
  ++document_.thread.tag;
  size_t attributes = 0;
  int32_t scanFlags = 0;
  for (; isSpace(*at_); ++attributes) {
    at_ = skipSpace(at_);
    if (*at_ == '>' || *at_ == '/') break;
    if (!takeAttribute(scanFlags)) return false;
  }
  if (*at_ == '/') {
    ++at_;
    scanFlags |= kIsEmpty;
  }
  if (*at_ != '>') return false;
  ++at_;
  addEntry(header, Event::StartElement, scanFlags, attributes, name->index);
  return true;
}

EXPAT_SAX_INLINE bool Scanner::takeEndTag() {
  at_ += 2;
  context_ += kEndTagContext;
  const Name* const name = takeName('>');
  if (!name || *at_ != '>') return false;
  context_ = ~name->index;
  ++at_;
  addEntry(cursor_, Event::EndElement, 0, 0, name->index);
  return true;
}

bool Scanner::takeSection(Event kind, std::string_view opener, std::string_view stop) {
  if (!startsWith(at_, opener)) return false;
  at_ += opener.size();
  int32_t scanFlags = skipTo(stop[0], stop[0]);
  for (; !startsWith(at_, stop); scanFlags |= skipTo(stop[0], stop[0])) {
    if (at_++ >= end_) return false;
  }
  at_ += 2;
  if (*at_ != '>') return false;
  ++at_;
  addEntry(cursor_, kind, scanFlags & ~kHasReferences, 0, 0);
  return true;
}

}  // namespace expat_sax
