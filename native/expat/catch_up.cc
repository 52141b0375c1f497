// Brings expat to where the document stands, by giving it made-up markup.
//
// knownElements_ lists the elements that expat takes to be open. Catching up closes those that have
// ended since, and opens those that have begun, with their namespace declarations. So each element
// is opened and closed for expat once at most, and the work stays linear. A new parser for each
// turn would be simpler, but would have to read the DTD and all the ancestors again every time.
#include "expat/callbacks.h"
#include "expat/driver.h"
#include "util/characters.h"

namespace expat_sax {
namespace {

// Unicode has a visible symbol for each control character, from this code on.
constexpr int kControlPictures = 0x2400;

bool guardAllocations([[maybe_unused]] XML_Parser expat,
                      [[maybe_unused]] const Settings& settings) {
#if EXPAT_AT_LEAST(2, 7, 2)
  return XML_SetAllocTrackerMaximumAmplification(expat,
                                                 settings.factor(Limit::AllocationAmplification)) &&
         XML_SetAllocTrackerActivationThreshold(expat, settings.count(Limit::AllocationThreshold));
#else
  return true;
#endif
}

// Only a URI that was repaired can hold what XML 1.0 and 1.1 both forbid. Expat needs it just to
// tell it from others, so there it gets a substitute character.
void appendDeclaration(std::string& tag, std::string_view prefix, std::string_view uri,
                       bool allowsControls) {
  tag.append(prefix.empty() ? " xmlns" : " xmlns:").append(prefix).append("='");
  for (size_t i = 0; i < uri.size(); ++i) {
    const char byte = uri[i];
    const bool isControl = isAscii(byte) && byte < ' ';
    if (uri.substr(i, 3) == "\xEF\xBF\xBE" || uri.substr(i, 3) == "\xEF\xBF\xBF") {
      tag += "\xEE";  // This first byte turns U+FFFE and U+FFFF into private-use characters.
    } else if (isControl || byte == '<' || byte == '&' || byte == '\'') {
      const bool isAllowed = !isControl || isSpace(byte) || allowsControls;
      tag.append("&#")
          .append(std::to_string(isAllowed ? byte : kControlPictures + byte))
          .append(";");
    } else {
      tag += byte;
    }
  }
  tag += '\'';
}

}  // namespace

bool ExpatDriver::catchUp(Goal goal) {
  givenTo_ = window_.consumed();
  lastEvent_ = {givenTo_, givenTo_};
  if (kind_ == EntityKind::Parameter) return true;
  if (!expat_ && !create()) return document_.fail(XML_ERROR_NO_MEMORY, givenTo_);

  std::string markup;
  describeProlog(markup);
  describeElements(markup, goal);
  if (document_.isInCdata) markup += "<![CDATA[";
  if (!markup.empty()) parseMadeUp(markup);
  return !document_.failure;
}

// The parser is always a new one, because XML_ParserReset() keeps free lists, which count against
// the next document.
bool ExpatDriver::create() {
  expat_ = createExpat(document_.has(Switch::Namespaces));
  if (!expat_) return false;
  Callbacks::install(*this);
  XML_UseForeignDTD(expat_.get(), document_.has(Switch::SuppliedDtd));
  return guardAllocations(expat_.get(), document_.settings) &&
         document_.amplification.guard(expat_.get()) &&
         setSalt(expat_.get(), document_.thread.keys.next());
}

// Expat's verdicts depend on three facts of the prolog: whether anything came before, which rules
// out an XML declaration; whether the document is standalone; and whether it has a DOCTYPE or an
// external subset.
void ExpatDriver::describeProlog(std::string& markup) {
  const Prolog& prolog = document_.prolog;
  const bool isDocument = kind_ == EntityKind::Document;
  if (givenBytes_ == 0 && !window_.isAtStart()) {
    const bool isStandalone = isDocument && prolog.isStandalone;
    markup += isStandalone ? "<?xml version='1.0' standalone='yes'?>" : "<!---->";
  }
  if (isDocument && prolog.hasDoctype && doctype_ != Doctype::Seen) {
    markup += prolog.hasExternalSubset ? "<!DOCTYPE a SYSTEM ''>" : "<!DOCTYPE a>";
  }
}

void ExpatDriver::describeElements(std::string& markup, Goal goal) {
  const Scope& scope = document_.scope;
  const std::string& wrapper = document_.thread.wrapperName;
  // The recovery tokenizer matches end tags itself, and its names may be none that expat would
  // accept.
  const bool recovers = document_.has(Switch::Recover);
  const auto nameOf = [&](const Name* name) {
    return std::string_view(recovers ? wrapper : name->text);
  };

  for (; !knownElements_.empty(); knownElements_.pop_back()) {
    if (scope.isOpen(baseDepth_ + knownElements_.size() - 1, knownElements_.back().tag)) break;
    markup.append("</").append(nameOf(knownElements_.back().name)).append(">");
  }

  const Phase phase = document_.phase;
  if (kind_ == EntityKind::Document && root_ == Root::NotSeen &&
      (goal == Goal::InContent || phase == Phase::Content || phase == Phase::Epilog)) {
    // The wrapper stays open where there may be content outside the root, or more than one root.
    root_ = recovers || document_.has(Switch::Fragment) ? Root::Wrapper : Root::Seen;
    if (root_ == Root::Wrapper)
      markup.append("<").append(wrapper).append(">");
    else if (phase == Phase::Epilog)
      markup.append("<").append(wrapper).append("/>");
  }

  const size_t known = baseDepth_ + knownElements_.size();
  size_t binding = scope.bindingCount();
  for (size_t level = known; level < scope.depth(); ++level)
    binding -= scope.elements[level].bindings;
  for (size_t level = known; level < scope.depth(); ++level) {
    const OpenElement& element = scope.elements[level];
    markup.append("<").append(nameOf(element.name));
    for (uint32_t i = 0; i < element.bindings; ++i, ++binding) {
      appendDeclaration(markup, scope.prefixAt(binding).text, scope.uriAt(binding),
                        document_.isXml11());
    }
    markup += '>';
    knownElements_.push_back({element.name, element.tag});
  }
}

}  // namespace expat_sax
