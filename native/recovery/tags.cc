// Start tags and end tags.
#include <algorithm>

#include "document/start_tag.h"
#include "lane/text_scan.h"
#include "recovery/tokenizer.h"
#include "util/name_characters.h"

namespace expat_sax {
namespace {

// Skips to `first`, `second`, whitespace or ">".
const char* skipUntil(const char* at, const char* end, char first, char second = '>') {
  const auto stops = [=](Block bytes) {
    return endsName(bytes).except(bytes.equals('/') | bytes.equals('=')) | bytes.equals(first) |
           bytes.equals(second);
  };
  // A control character stops only the scan.
  while ((at = skipPlain(at, stops)) < end && *at < ' ' && !isSpace(*at)) ++at;
  return std::min(at, end);
}

Repair repairFor(XML_Error fault) {
  if (fault == XML_ERROR_UNBOUND_PREFIX) return Repair::UnboundPrefix;
  return fault == XML_ERROR_DUPLICATE_ATTRIBUTE ? Repair::DuplicateAttribute : Repair::BadBinding;
}

}  // namespace

Step RecoveryTokenizer::takeStartTag(const char* tag) {
  const std::string_view written = between(tag + 1, skipUntil(tag + 1, end_, '/'));
  bool isEmpty = false;
  const char* const end = scanAttributes(written.data() + written.size(), isEmpty);
  if (document_.failure) return Step::Advanced;
  if (!end) return takeCutTag(tag);
  if (!isShortEnough(tag, end)) return Step::Advanced;

  if (document_.phase == Phase::Epilog) {
    const int32_t offset = window_.offsetOf(tag);
    document_.repair(Repair::OutsideRoot, XML_ERROR_JUNK_AFTER_DOC_ELEMENT, offset, kText, {0, 0});
  }
  const Span span = window_.spanOf(tag, end);
  Name* const name = readName(written);
  if (!addAttributes(span)) return Step::Advanced;

  std::vector<XML_Error> faults;
  StartTag startTag(document_, *name, &faults);
  if (!startTag.resolve(end_ - end)) {
    document_.fail(startTag.exceeded(), span.from);
    return Step::Advanced;
  }
  for (const XML_Error fault : faults) addFault(repairFor(fault), fault, tag, written);
  reportFaults();
  startTag.report(span, isEmpty);
  window_.consumeTo(end);
  return Step::Advanced;
}

// Finds the end of the tag before anything is expanded or reported. Returns null if it has none
// yet.
const char* RecoveryTokenizer::scanAttributes(const char* at, bool& isEmpty) {
  memory_.attributes.clear();
  for (;;) {
    const char* const next = skipSpace(at);
    if (next == end_) return nullptr;
    // Only here is the last attribute known to be whole.
    const int32_t tag = window_.consumed();
    if (!document_.check(Limit::Attributes, memory_.attributes.size(), {tag, tag})) return nullptr;
    isEmpty = startsWith(next, "/>");
    if (isEmpty || *next == '>') return next + 1 + isEmpty;
    if (*next == '/') {
      at = next + 1;
      addFault(Repair::JunkInTag, XML_ERROR_INVALID_TOKEN, at, {next, 1});
      continue;
    }
    if (next == at && at[-1] != '/') addFault(Repair::MissingSpace, XML_ERROR_INVALID_TOKEN, at);
    if (!(at = scanAttribute(next))) return nullptr;
  }
}

const char* RecoveryTokenizer::scanAttribute(const char* start) {
  const char* const nameEnd = skipUntil(start + 1, end_, '/', '=');
  const std::string_view name = between(start, nameEnd);
  const char* at = skipSpace(nameEnd);
  const auto add = [&](const char* from, const char* to, const char* end) {
    memory_.attributes.push_back({name, between(from, to)});
    return end;
  };
  if (*at != '=') {
    addFault(Repair::MissingValue, XML_ERROR_INVALID_TOKEN, at, name);
    return add(nameEnd, nameEnd, nameEnd);
  }
  at = skipSpace(at + 1);
  if (*at == '"' || *at == '\'') {
    const char* const close = std::find(at + 1, end_, *at);
    return close == end_ ? nullptr : add(at + 1, close, close + 1);
  }
  const char* const end = skipUntil(at, end_, '>');
  addFault(end > at ? Repair::UnquotedValue : Repair::MissingValue, XML_ERROR_INVALID_TOKEN, at,
           name);
  return add(at, end, end);
}

void RecoveryTokenizer::checkName(std::string_view written) {
  const char* fault =
      (document_.has(Switch::Namespaces) ? skipQualifiedName : skipName)(written.data());
  if (fault == written.data() + written.size()) return;
  // Expat gets past a first colon.
  const bool isFirstColon =
      fault > written.data() && written.find(':') == size_t(fault - written.data());
  addFault(Repair::BadName, XML_ERROR_INVALID_TOKEN, fault + isFirstColon, written);
}

Name* RecoveryTokenizer::readName(std::string_view written) {
  Name* const known = document_.names.table().findPadded(written);
  if (known && known->isValid(true)) return known;
  checkName(written);
  text_.clear();
  readRaw(written);
  return &document_.names.intern(text_);
}

bool RecoveryTokenizer::addAttributes(Span span) {
  // Expat may expand an entity on the way, so the values are all read before the first is added.
  std::vector<Attribute>& attributes = memory_.readAttributes;
  attributes.clear();
  size_t valueBytes = 0;
  for (const auto& [written, value] : memory_.attributes) {
    Name* const name = readName(written);
    const char* const valueEnd = value.data() + value.size();
    if (skipPlain(value.data(), [&](Block bytes) { return specialInValue(bytes, *valueEnd); }) ==
        valueEnd) {
      attributes.push_back({name, {window_.offsetOf(value.data()), window_.offsetOf(valueEnd)}});
      continue;
    }
    text_.clear();
    readValue(value);
    if (!document_.check(Limit::TokenBytes, valueBytes += text_.size(), span) ||
        document_.failure) {
      return false;
    }
    attributes.push_back({name, document_.batch.store(text_)});
  }

  driver_.reportUnknownEntities({span.from, span.from});

  ThreadState& thread = document_.thread;
  ++thread.tag;
  thread.attributes.clear();
  for (size_t i = 0; i < attributes.size(); ++i) {
    Name& name = *attributes[i].name;
    const std::string_view written = memory_.attributes[i].name;
    if (!StartTag::add(thread, name, attributes[i].value)) {
      addFault(Repair::DuplicateAttribute, XML_ERROR_DUPLICATE_ATTRIBUTE, written.data(), written);
    }
  }
  return true;
}

Step RecoveryTokenizer::takeEndTag(const char* tag) {
  const char* const close = std::find(tag, end_, '>');
  if (close == end_) return takeCutTag(tag);
  if (!isShortEnough(tag, close + 1)) return Step::Advanced;
  const std::string_view written = between(tag + 2, skipUntil(tag + 2, close, '/'));
  const char* const junk = skipSpace(written.data() + written.size());
  const Scope& scope = document_.scope;
  const bool isInContent = document_.phase == Phase::Content;
  if (!isInContent) addFault(Repair::StrayEndTag, XML_ERROR_INVALID_TOKEN, tag + 1, written);

  // This is the depth of the element that the tag ends, counted from 1.
  size_t level = scope.depth();
  if (written.empty()) {
    if (isInContent) addFault(Repair::EmptyEndTag, XML_ERROR_INVALID_TOKEN, close);
  } else if (isInContent) {
    if (skipName(written.data()) < written.data() + written.size()) checkName(written);
    if (junk < close)
      addFault(Repair::JunkInTag, XML_ERROR_INVALID_TOKEN, junk, between(junk, close));
    readRaw(written);
    level = memory_.openNames.levelOf(scope, document_.names.table().find(text_));
    if (scope.depth() == driver_.baseDepth() && driver_.kind() == EntityKind::General) {
      addFault(Repair::StrayEndTag, XML_ERROR_ASYNC_ENTITY, tag, written);
    } else if (level <= driver_.baseDepth()) {
      addFault(Repair::StrayEndTag, XML_ERROR_TAG_MISMATCH, written.data(), written);
    }
  }
  reportFaults();

  const Span span = window_.spanOf(tag, close + 1);
  if (level > driver_.baseDepth()) {
    while (scope.depth() > level) {
      document_.repair(Repair::MissingEndTag, XML_ERROR_TAG_MISMATCH, span.from + 2,
                       kFirstName + scope.elements.back().name->index, {0, 0});
      document_.endElement({span.from, span.from});
    }
    document_.endElement(span);
  }
  window_.consumeTo(span.to);
  return Step::Advanced;
}

Step RecoveryTokenizer::takeCutTag(const char* tag) {
  if (!isFinal_) return Step::NeedsInput;
  memory_.faults.clear();
  if (!isShortEnough(tag, end_)) return Step::Advanced;
  addFaultAsExpatWould(Repair::CutTag, document_.phase == Phase::Content ? "<a>" : "",
                       between(tag, end_));
  reportFaults();
  window_.consumeTo(end_);
  return Step::Advanced;
}

}  // namespace expat_sax
