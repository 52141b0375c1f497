// Takes text, and tags whose names are known and declare nothing. Those are nearly all of a
// document, and this loop makes a parse 1.6 times as fast.
//
// The loop works on copies of the Document's state, which the compiler can keep in registers, and
// writes them back at its end. Each take…() returns the end of its token, or null to leave the
// token to FastLane::takeToken(). Whatever it has written for that token is then dropped.
#include <algorithm>
#include <utility>

#include "lane/fast_lane.h"
#include "lane/text_scan.h"
#include "util/name_characters.h"

namespace expat_sax {
namespace {

// A tag with this many attributes always fits into the words that a full batch has to spare.
constexpr size_t kMaxAttributes = 256;
static_assert(Batch::kFieldWords * (kMaxAttributes + 1) + 3 * Batch::kEntryWords <=
              BatchMemory::kSpareWords);

// Any other "<" may be more text to the recovery tokenizer. Names outside ASCII are left to
// takeToken().
EXPAT_SAX_INLINE bool startsMarkup(const char* at) {
  return *at == '<' && (isAsciiNameStart(at[1 + (at[1] == '/')]) || at[1] == '!');
}

}  // namespace

struct FastLane::Loop {
  FastLane& lane;
  Names& names;
  NameTable& table;
  const Dtd* const dtd;
  const char* const begin;
  // The flags of a Name that matter: all of them with namespaces, and otherwise only kNotAName.
  const uint8_t relevantFlags;
  const size_t maxAttributes;
  Batch::Cursor cursor;
  // The serial number of the latest start tag. A Name that holds it has occurred in that tag.
  uint64_t tag;
  // The end of the open elements, and how far it may move.
  OpenElement *top, *lowest, *highest;
  // A hash of the names in the latest tag.
  uint32_t context = 0;

  EXPAT_SAX_INLINE Span spanOf(const char* from, const char* to) const {
    return {static_cast<int32_t>(from - begin), static_cast<int32_t>(to - begin)};
  }

  EXPAT_SAX_INLINE bool isOrdinary(const Name& name) const { return !(name.flags & relevantFlags); }
  // Whether the name is ordinary, or would be once its prefix is bound.
  EXPAT_SAX_INLINE bool isUsable(const Name& name) const {
    return !(name.flags & relevantFlags & ~Name::kNeedsBinding);
  }
  EXPAT_SAX_INLINE bool isBound(const Name& name) const {
    return !lane.document_.scope.uriOf(*name.prefix).empty();
  }

  // JavaScript has the strings for indentation ready. That makes indented documents 6% faster.
  EXPAT_SAX_INLINE const char* takeIndent(const char* from) {
    const char* const first = from + (*from == '\r' ? 2 : 1);
    const char fill = *first == '\t' ? '\t' : ' ';
    const auto countAt = [fill](const char* at) {
      return Block(at).equals(fill).equals(0).first();
    };
    unsigned width = countAt(first);
    if (width == Block::kSize) width += countAt(first + Block::kSize);
    if (first[-1] != '\n' || width == kWidest || !startsMarkup(first + width)) return nullptr;
    const int32_t indent = (fill == ' ' ? kSpaces : kTabs) + width;
    cursor.entry(Event::Characters, 0, indent, spanOf(from, first + width));
    return first + width;
  }

  EXPAT_SAX_INLINE const char* takeText(const char* from) {
    if (*from == '\n' || *from == '\r') {
      if (const char* const end = takeIndent(from)) return end;
    }
    const char* end = skipPlain(from, specialInText);
    if (startsMarkup(end)) {
      cursor.entry(Event::Characters, 0, 0, spanOf(from, end));
      return end;
    }
    if (*end == '\0') return nullptr;  // The text may go on in the next input.
    const int32_t start = cursor.textEnd();
    char16_t* text = cursor.text;
    end = copyText(from, text, lane.entityCopierForText());
    if (!startsMarkup(end)) return nullptr;
    cursor.text = text;
    cursor.entry(Event::Characters, 1, 0, spanOf(from, end));
    cursor.field(kText, cursor.textSince(start));
    return end;
  }

  EXPAT_SAX_INLINE Name* takeName(const char*& at, char follower) {
    Name* const name = findName(table, context, at, follower);
    if (!name) return nullptr;
    if (!isOrdinary(*name) && !(isUsable(*name) && isBound(*name))) return nullptr;
    if (names.isCounted(*name)) return name;
    // If any other byte follows, the name may be only the start of a longer one, and must not
    // count.
    const bool isWhole = *at == follower || *at == '/' || isSpace(*at);
    return isWhole && names.count(*name) == Limit::None ? name : nullptr;
  }

  EXPAT_SAX_INLINE const char* takeAttribute(const char* at) {
    Name* const name = takeName(at, '=');
    if (!name || std::exchange(name->attributeIn, tag) == tag) return nullptr;
    // Two prefixes may stand for one URI, which would make this a duplicate as well.
    if (!isOrdinary(*name) && std::exchange(name->localName->localNameIn, tag) == tag) {
      return nullptr;
    }
    context = 5 * context + name->index;
    const char quote = at[1];
    if (*at != '=' || (quote != '"' && quote != '\'')) return nullptr;

    const char* const from = at + 2;
    at = skipPlain(from, [quote](Block bytes) { return specialInValue(bytes, quote); });
    if (*at == quote) {
      const Span plain = spanOf(from, at);
      cursor.field(name->index, {plain.from, plain.to});
      return at + 1;
    }
    const int32_t start = cursor.textEnd();
    char16_t* text = cursor.text;
    at = copyAttributeValue(from, quote, text, lane.entityCopier());
    cursor.text = text;
    cursor.field(name->index, cursor.textSince(start));
    return *at == quote ? at + 1 : nullptr;
  }

  EXPAT_SAX_INLINE const char* takeStartTag(const char* start) {
    const char* at = start + 1;
    Name* const name = takeName(at, '>');
    if (!name || top >= highest || (dtd && dtd->hasRules(*name))) return nullptr;

    Batch::Cursor header = {cursor.words, nullptr, nullptr};
    cursor.words += Batch::kEntryWords;
    ++tag;
    context = name->index;
    size_t attributes = 0;
    while (*at != '>' && isSpace(*at)) {
      if (*++at <= ' ') at = skipSpaceInBlocks(at);
      if (*at == '>' || *at == '/') break;
      if (++attributes > maxAttributes || !(at = takeAttribute(at))) return nullptr;
    }

    const bool isEmpty = *at == '/';
    at += isEmpty;
    // An empty root ends the document, which is the business of takeToken().
    if (*at++ != '>' || (isEmpty && top < lowest)) return nullptr;
    header.entry(Event::StartElement, attributes, name->index, spanOf(start, at));
    if (isEmpty) {
      cursor.entry(Event::EndElement, 0, name->index, spanOf(at, at));
    } else {
      *top++ = {name, tag, 0, start - begin};
    }
    return at;
  }

  EXPAT_SAX_INLINE const char* takeEndTag(const char* start) {
    if (top <= lowest || top[-1].bindings > 0) return nullptr;
    const Name& name = *top[-1].name;
    if (!isUsable(name) || !name.isAt(start + 2)) return nullptr;
    const char* const end = start + 2 + name.size;
    if (*end != '>') return nullptr;
    --top;
    context = ~name.index;
    cursor.entry(Event::EndElement, 0, name.index, spanOf(start, end + 1));
    return end + 1;
  }
};

const char* FastLane::takeCommonContent(const char* at) {
  // If all the rest of the window is within these two bounds, the loop need not check any token's
  // size.
  if (maxTextUnits(at) > longestToken_ || mayOverfillRun(at)) return at;

  const Settings& settings = document_.settings;
  GrowingArray<OpenElement>& elements = document_.scope.elements;
  elements.reserve(8);
  const size_t deepest = std::min(elements.capacity(), settings.count(Limit::Depth));
  const size_t shallowest = std::max<size_t>(baseDepth_, settings.has(Switch::Fragment) ? 0 : 1);
  Loop loop = {*this,
               document_.names,
               document_.names.table(),
               document_.dtd.isEmpty() ? nullptr : &document_.dtd,
               window_.begin(),
               static_cast<uint8_t>(settings.has(Switch::Namespaces) ? 0xFF : Name::kNotAName),
               std::min(kMaxAttributes, maxAttributes_),
               batch_.reserve(0, maxTextUnits(at)),
               document_.thread.tag,
               elements.end(),
               elements.data() + shallowest,
               elements.data() + deepest};

  for (const int32_t* const full = batch_.fullAt(); loop.cursor.words < full;) {
    // A copy of the whole cursor would be one wide load of two recent stores, which stalls x86.
    int32_t* const wordsBefore = loop.cursor.words;
    char16_t* const textBefore = loop.cursor.text;
    const size_t replacedBefore = replacedBytes_;
    const char* const next = *at != '<'     ? loop.takeText(at)
                             : at[1] == '/' ? loop.takeEndTag(at)
                             : at[1] == '!' ? nullptr
                                            : loop.takeStartTag(at);
    if (!next) {
      loop.cursor.words = wordsBefore;
      loop.cursor.text = textBefore;
      replacedBytes_ = replacedBefore;
      break;
    }
    at = next;
  }
  batch_.commit(loop.cursor);
  elements.setEnd(loop.top);
  if (elements.size() > 0) document_.phase = Phase::Content;
  document_.thread.tag = loop.tag;
  return at;
}

}  // namespace expat_sax
