// The DOCTYPE, a declaration at a time.
#include <algorithm>

#include "recovery/tokenizer.h"
#include "util/name_characters.h"

namespace expat_sax {
namespace {

constexpr std::string_view kKeyword = "<!DOCTYPE";
// With an external subset, an entity that the probe does not know is not an error.
constexpr std::string_view kSubsetStart = "<!DOCTYPE a SYSTEM ''[";

bool startsKeyword(std::string_view bytes) {
  const auto isSame = [](char byte, char upper) {
    return (byte >= 'a' && byte <= 'z' ? byte - ' ' : byte) == upper;
  };
  bytes = bytes.substr(0, kKeyword.size());
  return std::equal(bytes.begin(), bytes.end(), kKeyword.begin(), isSame);
}

}  // namespace

// Returns the first of `stops` outside quotes, or else as find() does.
const char* RecoveryTokenizer::scanDeclaration(const char* start, std::string_view stops) const {
  for (const char* at = start + 1; at < end_; ++at) {
    if (stops.find(*at) != stops.npos) return at;
    if ((*at == '"' || *at == '\'') && (at = std::find(at + 1, end_, *at)) == end_) break;
  }
  if (isFinal_) return end_;
  window_.tokenEnd.expectUnquoted(stops);
  return nullptr;
}

Step RecoveryTokenizer::takeDoctype(const char* start) {
  const std::string_view rest = between(start, end_);
  const bool isInPlace = document_.phase == Phase::Prolog && !document_.prolog.hasDoctype &&
                         !document_.prolog.hasExpandedEntity;
  if (!isInPlace || !startsKeyword(rest)) return takeUnknownMarkup(start);
  const char* stop = scanDeclaration(start, "[<>");
  if (!stop) return Step::NeedsInput;
  const bool hasOpenQuote = stop == end_;  // The probe would only wait for the closing quote.
  if (hasOpenQuote) stop = std::find(start, end_, '>');
  if (stop == end_) return takeCutTag(start);
  const std::string_view header = between(start, stop + 1);
  if (!isShortEnough(start, stop + 1)) return Step::Advanced;
  if (*stop == '<' || !probeAccepts(document_, "", header)) {
    addFaultAsExpatWould(Repair::BadDoctype, " ", header);
  } else if (hasOpenQuote) {
    addFault(Repair::BadDoctype, XML_ERROR_UNCLOSED_TOKEN, start + header.find_last_of("\"'"),
             header);
  } else {
    driver_.readDeclaration(header, window_.offsetOf(stop + 1));
    return Step::Advanced;
  }
  reportFaults();
  const char* const name = skipSpace(start + kKeyword.size());
  driver_.readMadeUp("<!DOCTYPE a [");
  document_.startDoctype(window_.spanOf(start, stop), between(name, skipName(name)), {}, {});
  window_.consumeTo(stop + (*stop == '['));
  return *stop == '[' ? Step::Advanced : closeDoctype(stop + (*stop == '>'));
}

Step RecoveryTokenizer::closeDoctype(const char* end) {
  memory_.isSkippingDeclaration = false;
  driver_.readDeclaration("]>", window_.offsetOf(end));
  return Step::Advanced;
}

Step RecoveryTokenizer::takeFromSubset(const char* start) {
  bool& isSkipping = memory_.isSkippingDeclaration;
  if (*start == '<') {
    if (awaits("<!--", start) || awaitsCharacter(start + 1)) return Step::NeedsInput;
    if (start[1] == '!' || start[1] == '?') isSkipping = false;
    if (startsWith(start, "<!--")) return takeComment(start);
    if (start[1] == '?') return takeInstruction(start);
    if (start[1] == '!') return takeDeclaration(start);
    if (nameStartAt(start + 1)) {
      addFault(Repair::UnclosedDoctype, XML_ERROR_SYNTAX, start);
      reportFaults();
      return closeDoctype(start);
    }
  } else if (*start == ']') {
    const char* const close = skipSpace(start + 1);
    if (awaitsCharacter(close)) return Step::NeedsInput;
    if (*close == '>') return closeDoctype(close + 1);
  } else if (*start == '%' && !isSkipping) {
    const char* const nameEnd =
        (document_.has(Switch::Namespaces) ? skipLocalName : skipName)(start + 1);
    if (awaitsCharacter(nameEnd)) return Step::NeedsInput;
    if (nameEnd > start + 1 && *nameEnd == ';') {
      document_.prolog.hasParameterReferences = true;
      driver_.readDeclaration(between(start, nameEnd + 1), window_.offsetOf(nameEnd + 1));
      return Step::Advanced;
    }
  }

  if (!isSkipping && !isSpace(*start)) {
    const char* const wordEnd = endOfWord(start);
    if (!wordEnd) return Step::NeedsInput;
    isSkipping = true;
    addFaultAsExpatWould(Repair::SkippedDeclaration, kSubsetStart, between(start, wordEnd));
    reportFaults();
  }
  const auto isStop = [](char byte) { return byte == '<' || byte == ']'; };
  const char* next = isSkipping ? std::find_if(start + 1, end_, isStop) : skipSpace(start);
  // The window must not slide into a character.
  for (const char* cut = std::max(start, end_ - 3); next == end_ && cut < end_; ++cut) {
    if (awaitsCharacter(cut)) next = cut;
  }
  window_.consumeTo(next);
  return next > start ? Step::Advanced : Step::NeedsInput;
}

Step RecoveryTokenizer::takeDeclaration(const char* start) {
  const char* const stop = scanDeclaration(start, "<>");
  if (!stop) return Step::NeedsInput;
  const char* const end = std::min(stop + 1, end_);
  const std::string_view token = between(start, end);
  if (!isShortEnough(start, end)) return Step::Advanced;
  if (*stop == '>' && probeAccepts(document_, kSubsetStart, token)) {
    driver_.readDeclaration(token, window_.offsetOf(end));
    return Step::Advanced;
  }
  addFaultAsExpatWould(Repair::SkippedDeclaration, kSubsetStart, token);
  reportFaults();
  // Without a ">" its quotes cannot be trusted, and may hide the next declarations.
  memory_.isSkippingDeclaration = *stop != '>';
  window_.consumeTo(*stop == '>' ? end : start + 2);
  return Step::Advanced;
}

}  // namespace expat_sax
