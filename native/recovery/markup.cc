// Comments, instructions, and what looks like them.
#include <algorithm>

#include "lane/xml_declaration.h"
#include "recovery/tokenizer.h"
#include "util/name_characters.h"

namespace expat_sax {

// Returns the end of the input if that is final and has no terminator, and null if it may yet come.
const char* RecoveryTokenizer::find(const char* from, std::string_view terminator) const {
  const size_t at = between(from, end_).find(terminator);
  if (at != std::string_view::npos) return from + at;
  if (isFinal_) return end_;
  window_.tokenEnd.expectTerminator(terminator);
  return nullptr;
}

Step RecoveryTokenizer::reportMarkup(Event kind, const char* start, const char* end,
                                     std::initializer_list<std::string_view> fields) {
  if (!isShortEnough(start, end)) return Step::Advanced;
  reportFaults();
  document_.batch.add(kind, 0, window_.spanOf(start, end), fields);
  window_.consumeTo(end);
  return Step::Advanced;
}

Step RecoveryTokenizer::takeComment(const char* start) {
  const char* const from = start + 4;
  const char* const to = find(from, "-->");
  if (!to) return Step::NeedsInput;
  const std::string_view content = between(from, to);
  readRaw(content);
  const size_t dashes = between(from, std::min(to + 1, end_)).find("--");
  if (dashes != content.npos && from + dashes + 2 < end_) {
    addFault(Repair::DashesInComment, XML_ERROR_INVALID_TOKEN, from + dashes + 2);
  }
  if (to == end_) addFault(Repair::CutMarkup, XML_ERROR_UNCLOSED_TOKEN, start);
  return reportMarkup(Event::Comment, start, std::min(to + 3, end_), {text_});
}

Step RecoveryTokenizer::takeInstruction(const char* start) {
  const char* const target = start + 2;
  const char* const nameEnd = skipName(target);
  if (awaitsCharacter(nameEnd)) return Step::NeedsInput;
  if (nameEnd == target) return takeUnknownMarkup(start);
  if (isReservedTarget(between(target, nameEnd))) return takeXmlDeclaration(start);
  const char* const to = find(nameEnd, "?>");
  if (!to) return Step::NeedsInput;

  const char* const targetEnd = std::find_if(nameEnd, to, isSpace);
  const char* const fault = document_.has(Switch::Namespaces) ? skipLocalName(target) : nameEnd;
  if (fault < targetEnd) {
    addFault(Repair::BadName, XML_ERROR_INVALID_TOKEN, fault + (*fault == '?'),
             between(target, targetEnd));
  }
  readRaw(between(target, targetEnd));
  const size_t split = text_.size();
  readRaw(between(std::min(skipSpace(targetEnd), to), to));
  if (to == end_) addFault(Repair::CutMarkup, XML_ERROR_UNCLOSED_TOKEN, start);
  const std::string_view both = text_;
  return reportMarkup(Event::ProcessingInstruction, start, std::min(to + 2, end_),
                      {both.substr(0, split), both.substr(split)});
}

Step RecoveryTokenizer::takeXmlDeclaration(const char* start) {
  const char* const close = find(start, ">");
  if (!close) return Step::NeedsInput;
  if (close == end_) return takeCutTag(start);
  if (!isShortEnough(start, close + 1)) return Step::Advanced;
  const std::string_view token = between(start, close + 1);
  const bool isDocument = driver_.kind() == EntityKind::Document;
  if (!isDocument && window_.isAtStart() && close[-1] == '?') {
    driver_.readDeclaration(token, window_.offsetOf(close + 1));
    return Step::Advanced;
  }
  const XmlDeclaration declaration = readXmlDeclaration(start);
  const Phase phase = document_.phase;
  if (declaration.end && isDocument && phase == Phase::Content &&
      document_.has(Switch::MultipleDocuments)) {
    closeCutElements(start);
    return Step::Advanced;
  }

  const Prolog& prolog = document_.prolog;
  const bool isUsable =
      declaration.end && phase == Phase::Prolog && !prolog.hasXmlDeclaration && !prolog.hasDoctype;
  if (!isUsable || !window_.isAtStart()) {
    const std::string_view context = phase == Phase::Epilog ? "<a/>"
                                     : window_.isAtStart()  ? ""
                                                            : " ";
    addFaultAsExpatWould(isUsable ? Repair::LateDeclaration : Repair::IgnoredDeclaration, context,
                         token);
    reportFaults();
  }
  if (isUsable) {
    document_.xmlDeclaration(window_.spanOf(start, declaration.end), declaration.version,
                             declaration.encoding, declaration.standalone);
  }
  window_.consumeTo(close + 1);
  return Step::Advanced;
}

Step RecoveryTokenizer::takeUnknownMarkup(const char* start) {
  const char* const close = find(start, ">");
  if (!close) return Step::NeedsInput;
  const char* const end = std::min(close + 1, end_);
  const Phase phase = document_.phase;
  const std::string_view context = phase == Phase::Content       ? "<a>"
                                   : phase == Phase::Epilog      ? "<a/>"
                                   : document_.prolog.hasDoctype ? "<!DOCTYPE a>"
                                                                 : " ";
  addFaultAsExpatWould(Repair::UnknownMarkup, context, between(start, end));
  readRaw(between(start + (start[1] == '!' ? 2 : 1), close));
  return reportMarkup(Event::Comment, start, end, {text_});
}

}  // namespace expat_sax
