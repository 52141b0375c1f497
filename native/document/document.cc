#include "document/document.h"

namespace expat_sax {
namespace {

constexpr size_t kMaxKeptScopeBytes = 32 << 10;

}  // namespace

void Document::beginInput() {
  names.begin();
  amplification.reset();
  strayTextEnd = 0;
  failure.reset();
  beginDocument();
}

void Document::beginDocument() {
  dtd.clear();
  prolog = {};
  phase = Phase::Prolog;
  isInCdata = hasLongUri = false;
}

void Document::endInput() {
  while (scope.bindingCount() > 0) scope.unbind();
  scope.elements.truncate(0);
  if (scope.bytesHeld() > kMaxKeptScopeBytes) scope = {};
  batch.dropRun();
  dtd = {};
  names.end();
}

bool Document::fail(int32_t code, int32_t offset) {
  if (!failure) failure = {code, offset};
  return false;
}

Name* Document::countName(std::string_view text, Span span) {
  Name& name = names.intern(text);
  const Limit exceeded = names.count(name);
  return exceeded == Limit::None || fail(exceeded, span.from) ? &name : nullptr;
}

void Document::xmlDeclaration(Span span, std::string_view version, std::string_view encoding,
                              int standalone) {
  prolog.hasXmlDeclaration = true;
  prolog.isStandalone = standalone == 1;
  prolog.declaresXml11 = version == "1.1";
  batch.add(Event::XmlDeclaration, standalone, span, {version, encoding});
}

void Document::startDoctype(Span span, std::string_view name, std::string_view publicId,
                            std::string_view systemId) {
  phase = Phase::Doctype;
  prolog.hasDoctype = true;
  prolog.hasExternalSubset = systemId.data() != nullptr || has(Switch::SuppliedDtd);
  batch.add(Event::StartDoctype, 0, span, {name, publicId, systemId});
}

void Document::endDoctype(Span span) {
  phase = Phase::Prolog;
  batch.add(Event::EndDoctype, 0, span);
}

void Document::cdata(Event startOrEnd, Span span) {
  isInCdata = startOrEnd == Event::StartCdata;
  batch.add(startOrEnd, 0, span);
}

void Document::startElement(Span span, Name& name, uint32_t bindings, size_t defaults) {
  const std::vector<Attribute>& attributes = thread.attributes;
  Batch::Cursor cursor =
      batch.reserve(2 * Batch::kEntryWords + attributes.size() * Batch::kFieldWords, 0);
  if (defaults > 0)
    cursor.entry(Event::DefaultedAttributes, 0, static_cast<int32_t>(defaults), span);
  cursor.entry(Event::StartElement, attributes.size(), name.index, span);
  for (const Attribute& attribute : attributes)
    cursor.field(attribute.name->index, attribute.value);
  batch.commit(cursor);
  scope.elements.push({&name, ++thread.tag, bindings, span.from});
  phase = Phase::Content;
}

void Document::startPrefixMapping(Span span, size_t binding) {
  batch.endRun();
  const Name& prefix = scope.prefixAt(binding);
  const std::string_view uri = scope.uriAt(binding);
  hasLongUri |= uri.size() > Scope::kLongUri;
  // With a DTD, the declaration may be a default.
  if (!dtd.isEmpty()) amplification.addExpansion(prefix.text.size() + uri.size());
  const Name* const known = uri.empty() ? nullptr : names.share(uri);
  const int32_t tag = known ? kFirstName + known->index : uri.empty() ? kNull : kText;
  const Text text = tag == kText ? batch.store(uri) : Text{0, 0};
  batch.add(Event::StartPrefixMapping, prefix.index, span, tag, text);
}

void Document::endElement(Span span) {
  batch.endRun();
  const OpenElement element = scope.elements.back();
  scope.elements.truncate(scope.depth() - 1);
  Batch::Cursor cursor = batch.reserve((1 + element.bindings) * Batch::kEntryWords, 0);
  cursor.entry(Event::EndElement, 0, element.name->index, span);
  for (uint32_t i = 0; i < element.bindings; ++i) {
    cursor.entry(Event::EndPrefixMapping, 0, scope.unbind().index, span);
  }
  batch.commit(cursor);
  if (scope.depth() == 0 && !has(Switch::Fragment)) phase = Phase::Epilog;
}

}  // namespace expat_sax
