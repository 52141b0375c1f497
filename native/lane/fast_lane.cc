// Takes any token that the lane can, one at a time.
#include "lane/fast_lane.h"

#include <algorithm>

#include "document/start_tag.h"
#include "lane/text_scan.h"
#include "lane/xml_declaration.h"
#include "util/name_characters.h"

namespace expat_sax {
namespace {

// The most that declared entities may add in one turn of the lane, which bounds the room for text.
constexpr size_t kMaxReplacedBytes = 64 << 10;
// The lane declines a tag whose attributes alone could take expat past its limit on allocations.
constexpr size_t kExpatBytesPerAttribute = 128;
constexpr size_t kLongestReference = 64;
constexpr std::string_view kComment = "<!--", kCdata = "<![CDATA[", kDoctype = "<!DOCTYPE";

bool isCutReference(std::string_view rest) {
  if (rest.empty() || rest[0] != '&' || rest.size() > kLongestReference) return false;
  if (rest.size() == 1 || rest[1] != '#') return skipLocalName(rest.data() + 1) == &rest.back() + 1;
  const bool isHex = rest.size() > 2 && rest[2] == 'x';
  return rest.find_first_not_of(isHex ? "0123456789abcdefABCDEF" : "0123456789", 2 + isHex) ==
         rest.npos;
}

}  // namespace

FastLane::FastLane(Document& document, InputWindow& window, size_t baseDepth)
    : document_(document),
      batch_(document.batch),
      window_(window),
      end_(window.end()),
      baseDepth_(baseDepth),
      longestToken_(document.settings.count(Limit::TokenBytes)),
      maxAttributes_(std::min(
          document.settings.count(Limit::Attributes),
          document.settings.count(Limit::AllocationThreshold) / kExpatBytesPerAttribute)) {}

FastLane::Stop FastLane::take() {
  // Expat's guard on its allocations is what bounds the uses of a long URI.
  if (document_.hasLongUri) return Stop::Declined;
  if (document_.phase == Phase::Doctype) return Stop::Declined;
  // For the parser to note where the expansion grows, the lane stops after each token that adds
  // any.
  const bool stopsAtExpansion = document_.has(Switch::TrackExpansion) && !document_.dtd.isEmpty();
  const uint64_t expansion = document_.amplification.expansion();
  const char* at = window_.next();
  for (;;) {
    if (!stopsAtExpansion && suitsHotLoop(at)) at = takeCommonContent(at);
    window_.consumeTo(at);
    const bool endsDocument = document_.phase == Phase::Epilog && !document_.isInCdata &&
                              document_.has(Switch::MultipleDocuments);
    stop_ = Stop::Advanced;
    if (batch_.isFull() || endsDocument) break;
    if (stopsAtExpansion && document_.amplification.expansion() + replacedBytes_ > expansion) break;
    const size_t replacedBefore = replacedBytes_;
    if (!(at = takeToken(at))) {
      replacedBytes_ = replacedBefore;
      break;
    }
  }
  document_.amplification.addExpansion(replacedBytes_);
  return stop_;
}

// After a DTD, the root's start tag is left to takeToken(), which checks the amplification.
bool FastLane::suitsHotLoop(const char* at) const {
  if (document_.isInCdata || batch_.hasRun()) return false;
  if (document_.phase != Phase::Prolog) return document_.phase == Phase::Content;
  return document_.dtd.isEmpty() && *at == '<' && isAsciiNameStart(at[1]);
}

FastLane::Stop FastLane::takeMisc() {
  const char* const next = takeToken(window_.next());
  if (next) window_.consumeTo(next);
  return next ? Stop::Advanced : stop_;
}

const char* FastLane::takeToken(const char* at) {
  if (document_.isInCdata) return takeCdataText(at);
  const Phase phase = document_.phase;
  if (*at != '<') {
    if (phase == Phase::Content) return takeText(at);
    // Whitespace after text outside the root is more of that text, which is not ours.
    if (document_.continuesStrayText(window_.byteIndexAt(window_.offsetOf(at)))) {
      return decline();
    }
    return isSpace(*at) ? skipSpace(at) : stopAt(at);
  }

  if (at[1] != '/' && at[1] != '!' && at[1] != '?' && !nameStartAt(at + 1)) {
    return stopFor(at + 1 == end_ || isCutSequence(between(at + 1, end_)));
  }
  // To the recovery tokenizer this is more text, so the run must not end.
  if (at[1] == '/' && !nameStartAt(at + 2)) {
    return stopFor(at + 2 == end_ || isCutSequence(between(at + 2, end_)));
  }
  batch_.endRun();
  if (at[1] == '/') return takeEndTag(at);
  if (at[1] == '?') return takeInstruction(at);
  if (at[1] != '!') return phase == Phase::Epilog ? decline() : takeStartTag(at);
  if (startsWith(at, kComment)) return takeComment(at);

  const std::string_view other = phase == Phase::Content ? kCdata : kDoctype;
  if (!startsWith(at, other)) {
    const std::string_view rest = between(at, end_);
    return stopFor(isStartOf(kComment, rest) || isStartOf(other, rest));
  }
  if (phase != Phase::Content) return takeDoctype(at);
  document_.cdata(Event::StartCdata, window_.spanOf(at, at + kCdata.size()));
  return at + kCdata.size();
}

const char* FastLane::takeText(const char* from) {
  if (mayOverfillRun(from)) return stopAt(from);
  const char* end = skipPlain(from, specialInText);
  if (*end == '<' || end == end_) {
    batch_.addPlainText(window_.spanOf(from, end));
  } else {
    char16_t* text = batch_.reserveInRun(maxTextUnits(from));
    end = copyText(from, text, entityCopierForText());
    batch_.commitInRun(text, window_.spanOf(from, end));
  }
  return end > from ? end : stopInText(end);
}

const char* FastLane::takeCdataText(const char* from) {
  if (startsWith(from, "]]>")) {
    document_.cdata(Event::EndCdata, window_.spanOf(from, from + 3));
    return from + 3;
  }
  if (mayOverfillRun(from)) return stopAt(from);
  const char* end =
      skipPlain(from, [](Block bytes) { return needsDecoding(bytes) | bytes.equals(']'); });
  if (end == end_ || startsWith(end, "]]>")) {
    batch_.addPlainText(window_.spanOf(from, end));
  } else {
    char16_t* text = batch_.reserveInRun(maxTextUnits(from));
    end = copyRawText(from, "]]>", text);
    batch_.commitInRun(text, window_.spanOf(from, end));
  }
  return end > from ? end : stopInText(end);
}

const char* FastLane::takeStartTag(const char* tag) {
  const char* at = tag + 1;
  Name* const name = takeName(at);
  if (!name) return nullptr;

  ThreadState& thread = document_.thread;
  ++thread.tag;
  thread.attributes.clear();
  Batch::Cursor cursor = batch_.reserve(0, maxTextUnits(at));
  while (isSpace(*at)) {
    at = skipSpace(at);
    if (*at == '>' || *at == '/') break;
    Name* const attribute = takeName(at);
    if (!attribute) return nullptr;
    if (*(at = skipSpace(at)) != '=') return stopAt(at);
    const char quote = *(at = skipSpace(at + 1));
    if (quote != '"' && quote != '\'') return stopAt(at);

    const char* const from = at + 1;
    at = skipPlain(from, [quote](Block bytes) { return specialInValue(bytes, quote); });
    Text value = {window_.offsetOf(from), window_.offsetOf(at)};
    if (*at != quote && at < end_) {
      const int32_t start = cursor.textEnd();
      at = copyAttributeValue(from, quote, cursor.text, entityCopier());
      value = cursor.textSince(start);
    }
    if (*at != quote) return stopInText(at);
    ++at;
    if (thread.attributes.size() >= maxAttributes_ || !StartTag::add(thread, *attribute, value)) {
      return decline();
    }
  }
  const bool isEmpty = *at == '/';
  at += isEmpty;
  if (*at != '>') return stopAt(at);
  ++at;

  batch_.commit(cursor);
  StartTag startTag(document_, *name, nullptr);
  if (!isShortEnough(tag, at) || !startTag.resolve(end_ - at)) return decline();
  startTag.report(window_.spanOf(tag, at), isEmpty);
  return at;
}

const char* FastLane::takeEndTag(const char* tag) {
  if (document_.scope.depth() <= baseDepth_) return decline();
  const Name& name = *document_.scope.elements.back().name;
  const char* at = tag + 2;
  if (!name.isValid(false)) return decline();
  if (!name.isAt(at)) return stopBefore(name.text, at);
  if (*(at = skipSpace(at + name.text.size())) != '>') return stopAt(at);
  if (!isShortEnough(tag, ++at)) return decline();
  document_.endElement(window_.spanOf(tag, at));
  return at;
}

const char* FastLane::takeComment(const char* start) {
  const char* const from = start + kComment.size();
  Batch::Cursor cursor = batch_.reserve(0, maxTextUnits(from));
  const int32_t textStart = cursor.textEnd();
  const char* const to = copyRawText(from, "--", cursor.text);
  if (!startsWith(to, "-->")) return *to == '-' ? stopBefore("-->", to) : stopInText(to);
  if (!isShortEnough(start, to + 3)) return decline();
  // With as many units as bytes, the text is plain ASCII, unless it has a lone carriage return.
  const bool isPlain =
      cursor.textEnd() - textStart == to - from && !std::memchr(from, '\r', to - from);
  if (!isPlain) batch_.commit(cursor);
  const Span plain = window_.spanOf(from, to);
  batch_.add(Event::Comment, 0, window_.spanOf(start, to + 3), kText,
             isPlain ? Text{plain.from, plain.to} : cursor.textSince(textStart));
  return to + 3;
}

const char* FastLane::takeInstruction(const char* start) {
  const char* at = skipLocalName(start + 2);
  const std::string_view target = between(start + 2, at);
  if (target.empty() || at == end_ || isCutSequence(between(at, end_))) return stopAt(at);
  if (isReservedTarget(target)) return takeXmlDeclaration(start);
  if (!isSpace(*at) && !startsWith(at, "?>")) return stopBefore("?>", at);

  Batch::Cursor cursor =
      batch_.reserve(Batch::kEntryWords + 2 * Batch::kFieldWords, maxTextUnits(start));
  const int32_t targetStart = cursor.textEnd();
  cursor.text = writeUtf16(target, cursor.text);
  const Text targetText = cursor.textSince(targetStart);
  at = copyRawText(skipSpace(at), "?>", cursor.text);
  if (!startsWith(at, "?>")) return *at == '?' ? stopBefore("?>", at) : stopInText(at);
  if (!isShortEnough(start, at += 2)) return decline();
  cursor.entry(Event::ProcessingInstruction, 2, 0, window_.spanOf(start, at));
  cursor.field(kText, targetText);
  cursor.field(kText, cursor.textSince(targetText.to));
  batch_.commit(cursor);
  return at;
}

Name* FastLane::takeName(const char*& at) {
  const char* const start = at;
  at = skipPlain(at, endsName);
  Name* name = at == end_ ? nullptr : document_.names.table().findPadded(between(start, at));
  if (!name) {
    const char* const nameEnd = skipName(start);
    if (at == end_) return stopFor(nameEnd == end_ || isCutSequence(between(nameEnd, end_)));
    if (nameEnd != at || !isShortEnough(start, at)) return decline();
    name = &document_.names.intern(between(start, at));
  }
  return name->isValid(document_.has(Switch::Namespaces)) ? name : decline();
}

const char* FastLane::copyEntity(const char* reference, char16_t*& target) {
  if (document_.dtd.isEmpty()) return reference;
  const std::string_view rest = between(reference + 1, end_).substr(0, kLongestReference);
  const size_t length = rest.find(';');
  if (length == rest.npos) return reference;
  const Name* const name = document_.names.table().findPadded(rest.substr(0, length));
  const Declared* const entity = name ? document_.dtd.find(*name) : nullptr;
  if (!entity || entity->plainText.empty() ||
      replacedBytes_ + entity->plainBytes > kMaxReplacedBytes) {
    return reference;
  }
  replacedBytes_ += entity->plainBytes;
  target = std::copy(entity->plainText.begin(), entity->plainText.end(), target);
  return reference + length + 2;
}

size_t FastLane::maxTextUnits(const char* at) const {
  return end_ - at + Block::kSize + (document_.dtd.isEmpty() ? 0 : kMaxReplacedBytes);
}

// A run of text is cut at Batch::kLongestRun. Only Batch::addText() does that, which expat calls.
bool FastLane::mayOverfillRun(const char* at) const {
  return batch_.runLength() + maxTextUnits(at) > Batch::kLongestRun;
}

std::nullptr_t FastLane::stopFor(bool isUnfinished) {
  stop_ = isUnfinished ? Stop::NeedsInput : Stop::Declined;
  return nullptr;
}

std::nullptr_t FastLane::stopAt(const char* at) { return stopFor(at >= end_); }

std::nullptr_t FastLane::stopBefore(std::string_view expected, const char* at) {
  return stopFor(isStartOf(expected, between(at, end_)));
}

std::nullptr_t FastLane::stopInText(const char* at) {
  const std::string_view rest = between(at, end_);
  return stopFor(rest == "\r" || isStartOf("]]>", rest) || isCutSequence(rest) ||
                 isCutReference(rest));
}

}  // namespace expat_sax
