#include "lane/fast_lane.h"

#include <algorithm>
#include <utility>

#include "lane/text_scan.h"

namespace expat_sax {
namespace {

// Keeps batches bounded. Windows are longer only around a huge token.
constexpr size_t kLongestStretch = 128 << 10;
// The densest content, "x<a/>", makes three records from five bytes.
constexpr size_t kWordsPerByte = 3;
// The most that declared entities may add to one stretch.
constexpr size_t kMostReplacedBytes = 64 << 10;

const char* skipSpace(const char* at) {
  while (isSpace(*at)) ++at;
  return at;
}

}  // namespace

void FastLane::reset() {
  open_.clear();
  replayed_ = 0;
}

const char* FastLane::take(const InputWindow& window, const char* token, TakenBytes& taken) {
  if (open_.empty()) {
    begin_ = window.begin();
    end_ = window.end();
    replacedBytes_ = 0;
    stop_ = takeAll(token);
    taken = {static_cast<size_t>(stop_ - token), replacedBytes_};
    for (const OpenElement& element : open_) {
      taken.input -= element.startTag.size();
      taken.replacementText -= element.replacedBytes;
    }
  }
  if (replayed_ < open_.size()) return open_[replayed_++].startTag.data();
  reset();
  return stop_;
}

const char* FastLane::takeAll(const char* at) {
  Batch& batch = recorder_.batch();
  const Settings& settings = recorder_.settings();
  const size_t bytes = end_ - at;
  const size_t mostText = bytes + (recorder_.hasDeclarations() ? kMostReplacedBytes : 0);
  // With these out of the way, nothing below has to watch the size of a token, run or batch.
  if (bytes > kLongestStretch || mostText > settings[Limit::TokenBytes] || batch.isFull() ||
      batch.runLength() + mostText > Batch::kLongestRun || recorder_.hasLongUri()) {
    return at;
  }
  depthLeft_ = settings.count(Limit::Depth) - recorder_.depth();
  mostAttributes_ = settings.count(Limit::Attributes);

  Batch::Cursor cursor =
      batch.reserve(kWordsPerByte * bytes + 2 * Batch::kRecordWords, mostText + Block::kSize);
  Batch::Run run = batch.run();
  for (;;) {
    const auto textLength = [&] { return static_cast<size_t>(cursor.textEnd()); };
    if (*at != '<') {
      const bool continuesRun = textLength() > run.textStart;
      const char* const textEnd = copyText(at, cursor.text, entityTaker());
      if (textEnd == at) break;
      const Span span = spanOf(at, textEnd);
      run.span = {continuesRun ? run.span.from : span.from, span.to};
      at = textEnd;
      if (*at != '<') break;
    }
    if (textLength() > run.textStart) {
      cursor.record(Event::Characters, 0, cursor.textEnd(), run.span);
      run = {textLength()};
    }

    int32_t* const wordsBefore = cursor.words;
    const size_t replacedBefore = replacedBytes_;
    const char* const next = at[1] == '/'   ? takeEndTag(at, cursor)
                             : at[1] == '!' ? takeCommentOrCdata(at, cursor)
                                            : takeStartTag(at, cursor);
    if (!next) {
      cursor.words = wordsBefore;
      cursor.text -= textLength() - run.textStart;
      replacedBytes_ = replacedBefore;
      break;
    }
    at = next;
    run.textStart = textLength();
  }
  batch.commit(cursor, run);
  return at;
}

EXPAT_SAX_INLINE const char* FastLane::takeStartTag(const char* tag, Batch::Cursor& cursor) {
  const char* at = tag + 1;
  Name* const name = takeName(at);
  if (!name || name->hasAttributeRules || open_.size() >= depthLeft_) return nullptr;

  Batch::Cursor header = {cursor.words, nullptr, nullptr};
  cursor.words += Batch::kRecordWords;
  ++tag_;
  const size_t replacedBefore = replacedBytes_;
  size_t attributes = 0;
  while (isSpace(*at)) {
    at = skipSpace(at + 1);
    if (*at == '>' || *at == '/') break;
    if (++attributes > mostAttributes_ || !(at = takeAttribute(at, cursor))) return nullptr;
  }

  const bool isEmpty = *at == '/';
  at += isEmpty;
  if (*at++ != '>') return nullptr;
  header.record(Event::StartElement, attributes, name->index, spanOf(tag, at));
  if (isEmpty) {
    cursor.record(Event::EndElement, 0, name->index, spanOf(at, at));
  } else {
    open_.push_back({name, {tag, static_cast<size_t>(at - tag)}, replacedBytes_ - replacedBefore});
  }
  return at;
}

EXPAT_SAX_INLINE const char* FastLane::takeAttribute(const char* at, Batch::Cursor& cursor) {
  Name* const name = takeName(at);
  if (!name || std::exchange(name->attributeIn, tag_) == tag_) return nullptr;
  // Two prefixes may stand for one URI, which would make this a duplicate as well.
  if (name->prefix && std::exchange(name->localName->localNameIn, tag_) == tag_) return nullptr;

  if (*at != '=' && *(at = skipSpace(at)) != '=') return nullptr;
  at = skipSpace(at + 1);
  const char quote = *at;
  if (quote != '"' && quote != '\'') return nullptr;
  at = copyAttributeValue(at + 1, quote, cursor.text, entityTaker());
  if (*at != quote) return nullptr;
  cursor.endField(name->index);
  return at + 1;
}

EXPAT_SAX_INLINE const char* FastLane::takeEndTag(const char* tag, Batch::Cursor& cursor) {
  if (open_.empty()) return nullptr;  // expat opened the element, so expat closes it
  const char* at = tag + 2;
  Name* const name = takeName(at);
  if (name != open_.back().name) return nullptr;
  if (*at != '>' && *(at = skipSpace(at)) != '>') return nullptr;
  open_.pop_back();
  cursor.record(Event::EndElement, 0, name->index, spanOf(tag, ++at));
  return at;
}

EXPAT_SAX_INLINE const char* FastLane::takeCommentOrCdata(const char* start,
                                                          Batch::Cursor& cursor) {
  constexpr std::string_view kComment = "<!--", kCdata = "<![CDATA[";
  const bool isComment = startsWith(start, kComment);
  if (!isComment && !startsWith(start, kCdata)) return nullptr;

  const char* const text = start + (isComment ? kComment : kCdata).size();
  const char* const textEnd = copyRawText(text, isComment ? "--" : "]]>", cursor.text);
  if (!startsWith(textEnd, isComment ? "-->" : "]]>")) return nullptr;
  const char* const end = textEnd + 3;
  if (isComment) {
    cursor.record(Event::Comment, 1, 0, spanOf(start, end));
    cursor.endField(1);
  } else {
    cursor.record(Event::StartCdata, 0, 0, spanOf(start, text));
    if (textEnd > text)
      cursor.record(Event::Characters, 0, cursor.textEnd(), spanOf(text, textEnd));
    cursor.record(Event::EndCdata, 0, 0, spanOf(textEnd, end));
  }
  return end;
}

const char* FastLane::takeEntity(const char* reference, char16_t*& target) {
  if (!recorder_.hasDeclarations()) return reference;
  const std::string_view rest(reference + 1, std::min<size_t>(end_ - reference - 1, 64));
  const size_t length = rest.find(';');
  if (length == std::string_view::npos || rest.find('\0') < length) return reference;
  const Name* const name = recorder_.names().findPadded(rest.substr(0, length));
  if (!name || name->plainEntity.empty() ||
      replacedBytes_ + name->plainEntityBytes > kMostReplacedBytes) {
    return reference;
  }
  replacedBytes_ += name->plainEntityBytes;
  target = std::copy(name->plainEntity.begin(), name->plainEntity.end(), target);
  return reference + length + 2;
}

// Needs no test of the characters: whatever is not a name is not in the table as a checked one.
EXPAT_SAX_INLINE Name* FastLane::takeName(const char*& at) {
  const char* const start = at;
  for (unsigned length = Block::kSize; length == Block::kSize; at += length) {
    const Block bytes(at);
    const Block spaceOrControl = bytes.below('!').except(bytes.below(0));
    length = (spaceOrControl | bytes.equals('>') | bytes.equals('/') | bytes.equals('=')).first();
  }
  Name* const name = recorder_.names().findPadded({start, static_cast<size_t>(at - start)});
  const bool isUsable = name && name->isChecked && (!name->prefix || name->prefix->bindings > 0);
  // At the end of the window, this may be only the start of a longer name.
  return isUsable && at < end_ && recorder_.tryCount(*name) ? name : nullptr;
}

}  // namespace expat_sax
