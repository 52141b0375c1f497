#include "recovery/tokenizer.h"

#include <algorithm>

#include "util/name_characters.h"

namespace expat_sax {
namespace {

// All of a token's repairs go into one batch, which must stay bounded.
constexpr size_t kMaxFaultsInToken = 100;
constexpr size_t kLongestSubject = 128;
// Up to this many bytes of whitespace before text outside the root belong to that text.
constexpr int32_t kMaxLeadingSpace = 256;
// This many bytes of a stray word are enough to tell which error expat would report.
constexpr size_t kLongestWord = 256;

const char* startOfLeadingSpace(const InputWindow& window) {
  const char* const earliest = window.begin() + std::max(window.consumed() - kMaxLeadingSpace, 0);
  const char* at = window.next();
  while (at > earliest && isSpace(at[-1])) --at;
  return at;
}

}  // namespace

RecoveryTokenizer::RecoveryTokenizer(Document& document, InputWindow& window, ExpatDriver& driver,
                                     RecoveryState& memory, bool isFinal)
    : document_(document),
      window_(window),
      driver_(driver),
      memory_(memory),
      text_(memory.text),
      end_(window.end()),
      isFinal_(isFinal) {}

int32_t RecoveryTokenizer::keepFrom(const Document& document, const InputWindow& window) {
  return document.phase == Phase::Content ? window.consumed()
                                          : window.offsetOf(startOfLeadingSpace(window));
}

Step RecoveryTokenizer::step() {
  memory_.faults.clear();
  text_.clear();
  const char* const start = window_.next();
  if (start == end_) return takeEnd();
  if (document_.isInCdata) return takeCdataText(start);
  if (document_.phase == Phase::Doctype) return takeFromSubset(start);

  if (*start == '<') {
    if (awaitsCharacter(start + 1) || (start[1] == '/' && awaitsCharacter(start + 2)))
      return Step::NeedsInput;
    const bool isEndTag = start[1] == '/' && (start[2] == '>' || nameStartAt(start + 2));
    if (isEndTag || start[1] == '!' || start[1] == '?' || nameStartAt(start + 1)) {
      document_.batch.endRun();
      return takeMarkup(start);
    }
  }
  return document_.phase == Phase::Content ? takeText(start) : takeOutsideRoot(start);
}

Step RecoveryTokenizer::takeMarkup(const char* start) {
  constexpr std::string_view kCdata = "<![CDATA[";
  if (start[1] == '/') return takeEndTag(start);
  if (start[1] == '?') return takeInstruction(start);
  if (start[1] != '!') return takeStartTag(start);
  if (startsWith(start, "<!--")) return takeComment(start);
  if (awaits("<!--", start) || awaits(kCdata, start)) return Step::NeedsInput;
  if (!startsWith(start, kCdata)) return takeDoctype(start);

  const char* const end = start + kCdata.size();
  if (document_.phase != Phase::Content) addOutsideRootFault(start, end);
  reportFaults();
  document_.cdata(Event::StartCdata, window_.spanOf(start, end));
  window_.consumeTo(end);
  return Step::Advanced;
}

Step RecoveryTokenizer::takeEnd() {
  const Span end = window_.spanOf(end_, end_);
  if (document_.isInCdata) {
    document_.batch.endRun();
    addFault(Repair::CutMarkup, XML_ERROR_UNCLOSED_CDATA_SECTION, end_);
    reportFaults();
    document_.cdata(Event::EndCdata, end);
  } else if (document_.phase == Phase::Content) {
    closeCutElements(end_);
  } else {
    document_.fail(XML_ERROR_NO_ELEMENTS, end.from);
  }
  return Step::Advanced;
}

void RecoveryTokenizer::closeCutElements(const char* place) {
  document_.batch.endRun();
  const bool isDocument = driver_.kind() == EntityKind::Document;
  const int32_t offset = window_.offsetOf(place);
  document_.repair(Repair::CutElements, isDocument ? XML_ERROR_NO_ELEMENTS : XML_ERROR_ASYNC_ENTITY,
                   offset, kFirstName + document_.scope.elements.back().name->index, {0, 0});
  while (document_.scope.depth() > driver_.baseDepth()) document_.endElement({offset, offset});
}

Step RecoveryTokenizer::takeOutsideRoot(const char* start) {
  const uint64_t index = window_.byteIndexAt(window_.consumed());
  if (!document_.continuesStrayText(index)) {
    if (isSpace(*start)) {
      window_.consumeTo(skipSpace(start));
      return Step::Advanced;
    }
    const char* const wordEnd = endOfWord(start);
    if (!wordEnd) return Step::NeedsInput;
    addOutsideRootFault(start, wordEnd);
    reportFaults();

    const char* lead = startOfLeadingSpace(window_);
    while (window_.byteIndexAt(window_.offsetOf(lead)) < document_.strayTextEnd) ++lead;
    readRaw(between(lead, start));
    addText(lead, start);
    text_.clear();
  }
  const Step step = takeText(start);
  document_.strayTextEnd = window_.byteIndexAt(window_.consumed());
  return step;
}

const char* RecoveryTokenizer::endOfWord(const char* start) const {
  const std::string_view rest = between(start, end_).substr(0, kLongestWord);
  const size_t stop = rest.find_first_of("< \t\r\n", 1);
  if (stop == rest.npos && rest.size() < kLongestWord && !isFinal_) return nullptr;
  return start + std::min(stop, rest.size() - 1) + 1;
}

void RecoveryTokenizer::addOutsideRootFault(const char* start, const char* end) {
  const bool isAfterRoot = document_.phase == Phase::Epilog;
  if (isAfterRoot && startsWith(start, "<![")) {
    return addFault(Repair::OutsideRoot, XML_ERROR_JUNK_AFTER_DOC_ELEMENT, start);
  }
  addFaultAsExpatWould(Repair::OutsideRoot, isAfterRoot ? "<a/>" : "<!---->", between(start, end));
  // Expat's own error depends on where the input is cut, so we settle on the one that ExpatDriver
  // reports.
  Fault& fault = memory_.faults.back();
  if (isAfterRoot && *start != '<' && (fault.place > start || fault.code == XML_ERROR_SYNTAX)) {
    fault = {Repair::OutsideRoot, XML_ERROR_JUNK_AFTER_DOC_ELEMENT, start, {}};
  }
}

bool RecoveryTokenizer::isShortEnough(const char* start, const char* end) {
  return document_.check(Limit::TokenBytes, end - start, window_.spanOf(start, end));
}

void RecoveryTokenizer::addFault(Repair repair, XML_Error code, const char* place,
                                 std::string_view subject) {
  window_.expectStrayBytes();  // Repaired input may have bytes that are not UTF-8.
  std::vector<Fault>& faults = memory_.faults;
  if (faults.size() > kMaxFaultsInToken) return;
  faults.push_back(
      {faults.size() < kMaxFaultsInToken ? repair : Repair::MoreInToken, code, place, subject});
}

void RecoveryTokenizer::addFaultAsExpatWould(Repair repair, std::string_view context,
                                             std::string_view token) {
  const ProbeResult result =
      probe(document_, context, token,
            repair != Repair::CutTag && startsWith(token.data(), "<?") ? "?>" : "");
  if (result.code != XML_ERROR_NONE)
    return addFault(repair, result.code, token.data() + result.offset, token);
  // Expat would read on, and stumble over the markup that follows.
  const bool isUnclosed = repair != Repair::CutTag && token.front() == '<' && token.back() == '<';
  addFault(repair, repair == Repair::CutTag ? XML_ERROR_UNCLOSED_TOKEN : XML_ERROR_SYNTAX,
           isUnclosed ? &token.back() : token.data(), token);
}

void RecoveryTokenizer::reportFaults() {
  window_.expectStrayBytes();  // Skipped input may have bytes that are not UTF-8.
  std::vector<Fault>& faults = memory_.faults;
  // Expat finds the faults in a token's syntax before those in its meaning.
  const auto rankOf = [&](const Fault& fault) {
    const bool isSyntax =
        fault.code == XML_ERROR_INVALID_TOKEN && fault.repair != Repair::MoreInToken;
    return isSyntax ? fault.place : end_ + 1;
  };
  const auto isEarlier = [&](const Fault& a, const Fault& b) { return rankOf(a) < rankOf(b); };
  if (faults.size() > 1) std::stable_sort(faults.begin(), faults.end(), isEarlier);

  for (const auto& [repair, code, place, whole] : faults) {
    const std::string_view subject = whole.substr(0, kLongestSubject);
    const char* const from = subject.empty() ? window_.begin() : subject.data();
    const Span span = window_.spanOf(from, from + subject.size());
    document_.repair(repair, code, window_.offsetOf(place), kText, {span.from, span.to});
  }
  faults.clear();
}

}  // namespace expat_sax
