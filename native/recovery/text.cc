// Characters, wherever they stand.
#include <cstring>

#include "lane/text_scan.h"
#include "recovery/tokenizer.h"

namespace expat_sax {
namespace {

constexpr std::string_view kReplacement = "\xEF\xBF\xBD";

// The bytes from 0x80 on, where windows-1252 differs from ISO-8859-1.
constexpr char16_t kWindows1252[] =
    u"\u20AC\uFFFD\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152\uFFFD\u017D"
    u"\uFFFD"
    u"\uFFFD\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A\u0153\uFFFD\u017E"
    u"\u0178";

}  // namespace

Step RecoveryTokenizer::takeText(const char* start) {
  const char* end = readPlain(start, "<&]");
  if (end > start) {
    // The special byte after the plain text is left to the next step.
  } else if (*start == '&') {
    bool isForExpat = false;
    end = readReference(start, Context::Text, isForExpat);
    if (isForExpat) return takeEntity(start, end);
  } else if (*start == '<') {
    const char* const fault = start + (start[1] == '/' ? 2 : 1);
    if (fault == end_) addFault(Repair::BareLessThan, XML_ERROR_UNCLOSED_TOKEN, start);
    if (fault < end_) addFault(Repair::BareLessThan, XML_ERROR_INVALID_TOKEN, fault);
    text_ += *end++;
  } else if (awaits("]]>", start)) {
    return Step::NeedsInput;
  } else {
    if (startsWith(start, "]]>"))
      addFault(Repair::CdataEndInText, XML_ERROR_INVALID_TOKEN, start + 2);
    end = readCharacter(start);
  }
  if (!end) return Step::NeedsInput;
  reportFaults();
  addText(start, end);
  return Step::Advanced;
}

Step RecoveryTokenizer::takeCdataText(const char* start) {
  if (awaits("]]>", start)) return Step::NeedsInput;
  if (startsWith(start, "]]>")) {
    document_.cdata(Event::EndCdata, window_.spanOf(start, start + 3));
    window_.consumeTo(start + 3);
    return Step::Advanced;
  }
  const char* end = readPlain(start, "]");
  if (end == start && !(end = readCharacter(start))) return Step::NeedsInput;
  reportFaults();
  addText(start, end);
  return Step::Advanced;
}

Step RecoveryTokenizer::takeEntity(const char* reference, const char* end) {
  document_.prolog.hasExpandedEntity |= document_.phase == Phase::Prolog;
  if (isShortEnough(reference, end)) driver_.readReference(window_.offsetOf(end));
  return Step::Advanced;
}

void RecoveryTokenizer::addText(const char* from, const char* to) {
  document_.batch.addText(text_, window_.spanOf(from, to));
  window_.consumeTo(to);
}

const char* RecoveryTokenizer::readPlain(const char* from, const char* stops) {
  const char* const end = skipPlain(from, [stops](Block bytes) {
    Block special = needsDecoding(bytes);
    for (const char* stop = stops; *stop; ++stop) special = special | bytes.equals(*stop);
    return special;
  });
  text_.append(from, end);
  return end;
}

const char* RecoveryTokenizer::readCharacter(const char* at) {
  if (!isAscii(*at)) return awaitsCharacter(at) ? nullptr : readByte(at);
  if (*at == '\r') {
    if (awaits("\r\n", at)) return nullptr;
    text_ += '\n';
    return at + (at[1] == '\n' ? 2 : 1);
  }
  if (!isXmlCharacter(*at)) {
    addFault(*at ? Repair::ControlCharacter : Repair::ReplacedCharacter, XML_ERROR_INVALID_TOKEN,
             at, {at, 1});
  }
  text_.append(*at ? std::string_view(at, 1) : kReplacement);
  return at + 1;
}

const char* RecoveryTokenizer::readByte(const char* at) {
  const std::string_view sequence(at, sequenceLength(at));
  if (!sequence.empty()) {
    // The decoder passes on what it could not decode as a surrogate.
    const bool isSurrogate = *at == '\xED' && decodeSequence(at).length == 0;
    if (decodeSequence(at).length == 0) {
      addFault(isSurrogate ? Repair::ReplacedCharacter : Repair::ControlCharacter,
               XML_ERROR_INVALID_TOKEN, at, sequence);
    }
    text_.append(isSurrogate ? kReplacement : sequence);
    return at + sequence.size();
  }
  const auto byte = static_cast<uint8_t>(*at);
  const char16_t character = byte < 0xA0 ? kWindows1252[byte - 0x80] : byte;
  const bool isCut = isCutSequence(between(at, end_));
  addFault(character == 0xFFFD ? Repair::ReplacedCharacter : Repair::WindowsByte,
           isCut ? XML_ERROR_PARTIAL_CHAR : XML_ERROR_INVALID_TOKEN, at, {at, 1});
  appendUtf8(text_, static_cast<char32_t>(character));
  return at + 1;
}

// Reads bytes of a token that is complete, so that no character can be cut.
void RecoveryTokenizer::readRaw(std::string_view bytes) {
  const char* const end = bytes.data() + bytes.size();
  for (const char* at = bytes.data(); at < end;) {
    at = isAscii(*at) ? readCharacter(at) : readByte(at);
  }
}

void RecoveryTokenizer::readValue(std::string_view bytes) {
  const char* const end = bytes.data() + bytes.size();
  for (const char* at = bytes.data(); at < end && !document_.failure;) {
    if (*at == '&') {
      bool isForExpat = false;
      const char* const next = readReference(at, Context::Value, isForExpat);
      if (isForExpat) text_ += driver_.expandInValue(between(at, next));
      const int32_t tag = window_.consumed();
      document_.check(Limit::TokenBytes, text_.size(), {tag, tag});
      at = next;
      continue;
    }
    const char* const plainEnd =
        std::min(skipPlain(at, [&](Block bytes) { return specialInValue(bytes, *end); }), end);
    if (plainEnd > at) {
      text_.append(at, plainEnd - at);
      at = plainEnd;
      continue;
    }
    if (*at == '<') addFault(Repair::BareLessThan, XML_ERROR_INVALID_TOKEN, at);
    const bool isBlank = isSpace(*at);
    at = isAscii(*at) ? readCharacter(at) : readByte(at);
    if (isBlank) text_.back() = ' ';
  }
}

}  // namespace expat_sax
