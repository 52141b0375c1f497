#include "document/recorder.h"

#include <algorithm>
#include <cstring>

#include "util/characters.h"

namespace expat_sax {
namespace {

// Expat copies a URI into every name that uses it, so a longer one counts as amplification.
constexpr size_t kLongUri = 1024;
// One warning for each would let nested entities flood the batch.
constexpr size_t kMostDroppedInTag = 64;

}  // namespace

Recorder::Recorder(bool namespaces, const SipKey& key) : namespaces_(namespaces), names_(key) {
  if (namespaces_) names_.intern("xml").bindings = 1;
}

void Recorder::beginDocument(const Settings& settings) {
  settings_ = settings;
  batch_.endRun();
  batch_.clear();
  for (Name* prefix : boundPrefixes_) --prefix->bindings;
  boundPrefixes_.clear();
  openElements_.clear();
  droppedEntities_.clear();
  lastUndeclaredEntity_.clear();
  ++document_;
  distinctNames_ = mappingsInTag_ = 0;
  addedBytes_ = 0;
  isStandalone_ = hasLongUri_ = false;
}

void Recorder::startElement(Span span, const char* name, const char** attributes,
                            size_t specified) {
  size_t count = 0, valueBytes = 0;
  for (; attributes[2 * count]; ++count) valueBytes += std::strlen(attributes[2 * count + 1]);
  settings_.enforce(Limit::Depth, depth() + 1);
  settings_.enforce(Limit::Attributes, count + mappingsInTag_);
  settings_.enforce(Limit::TokenBytes, valueBytes);
  mappingsInTag_ = 0;
  Name& element = tagName(name);
  // As an attribute, this name would be a declaration, which the fast lane must not take.
  element.isChecked = !namespaces_ || element.text != "xmlns";

  reportDroppedEntities(span);
  if (specified < count) {
    batch_.add(Event::DefaultedAttributes, static_cast<int32_t>(count - specified), span);
  }
  batch_.endRun();
  Batch::Cursor cursor =
      batch_.reserve(Batch::kRecordWords + count * Batch::kFieldWords, valueBytes);
  cursor.record(Event::StartElement, count, element.index, span);
  for (size_t i = 0; i < count; ++i) {
    Name& attribute = tagName(attributes[2 * i]);
    const std::string_view value = attributes[2 * i + 1];
    if (i < specified) {
      attribute.isChecked = true;
    } else {
      addedBytes_ += attribute.text.size() + value.size() + std::strlen(" =''");
    }
    cursor.text = writeUtf16(value, cursor.text);
    cursor.endField(attribute.index);
  }
  openElements_.push_back(&element);
  batch_.commit(cursor, {static_cast<size_t>(cursor.textEnd())});
}

void Recorder::endElement(Span span) {
  batch_.add(Event::EndElement, openElements_.back()->index, span);
  openElements_.pop_back();
}

void Recorder::characters(Span span, const char* text, int length) {
  batch_.addText({text, static_cast<size_t>(length)}, span);
}

void Recorder::startPrefixMapping(Span span, const char* prefix, const char* uri) {
  settings_.enforce(Limit::Attributes, ++mappingsInTag_);
  const std::string_view value = nullable(uri);
  settings_.enforce(Limit::TokenBytes, value.size());
  Name& name = prefix ? countName(prefix) : names_.intern("");
  boundPrefixes_.push_back(&name);
  ++name.bindings;
  hasLongUri_ |= value.size() > kLongUri;
  if (hasDeclarations_) addedBytes_ += name.text.size() + value.size();  // it may be a default
  batch_.add(Event::StartPrefixMapping, name.index, span, {value});
}

// Expat ends mappings in the reverse order of their start.
void Recorder::endPrefixMapping(Span span, const char*) {
  Name& name = *boundPrefixes_.back();
  boundPrefixes_.pop_back();
  --name.bindings;
  batch_.add(Event::EndPrefixMapping, name.index, span);
}

void Recorder::processingInstruction(Span span, const char* target, const char* data) {
  batch_.add(Event::ProcessingInstruction, 0, span, {target, data});
}

void Recorder::comment(Span span, const char* text) { batch_.add(Event::Comment, 0, span, {text}); }
void Recorder::startCdata(Span span) { batch_.add(Event::StartCdata, 0, span); }
void Recorder::endCdata(Span span) { batch_.add(Event::EndCdata, 0, span); }

void Recorder::skippedEntity(Span span, const char* name, int isParameter) {
  batch_.add(Event::SkippedEntity, 0, span, {std::string(isParameter ? "%" : "") + name});
}

// The default handler is the only place where expat names an external entity that is not read.
void Recorder::otherMarkup(Span span, const char* text, int length) {
  if (length < 3 || (text[0] != '&' && text[0] != '%') || text[length - 1] != ';') return;
  skippedEntity(span, std::string(text + 1, length - 2).c_str(), text[0] == '%');
}

void Recorder::undeclaredEntity(const char* name, bool inAttribute) {
  lastUndeclaredEntity_ = name;
  auto& dropped = droppedEntities_;
  if (inAttribute && dropped.size() < kMostDroppedInTag &&
      std::find(dropped.begin(), dropped.end(), name) == dropped.end()) {
    dropped.emplace_back(name);
  }
}

// Only a tag that expat goes on to report has dropped them; otherwise the first was an error.
void Recorder::reportDroppedEntities(Span span) {
  for (const std::string& name : droppedEntities_) {
    batch_.add(Event::DroppedEntity, 0, span, {name});
  }
  droppedEntities_.clear();
}

void Recorder::error(Span span, int32_t code) {
  const char* const message = code > 0 ? XML_ErrorString(static_cast<XML_Error>(code)) : nullptr;
  const std::string_view element = depth() > 0 ? openElements_.back()->text : std::string_view();
  batch_.add(Event::Error, code, span, {nullable(message), element, lastUndeclaredEntity_});
}

void Recorder::checkAmplification(double inputBytes) const {
  const double outputBytes = inputBytes + addedBytes_;
  if (addedBytes_ > 0 && outputBytes >= settings_[Limit::AmplificationThreshold]) {
    settings_.enforce(Limit::Amplification, outputBytes / inputBytes);
  }
}

Name& Recorder::countName(std::string_view text) {
  Name& name = names_.intern(text);
  if (!tryCount(name)) throw LimitExceeded{Limit::Names};
  return name;
}

// With namespaces, expat gives "local", "uri SEP local" or "uri SEP local SEP prefix". We record
// the name as it was written, and JavaScript resolves its prefix again: URIs never enter the table.
Name& Recorder::tagName(std::string_view expanded) {
  const size_t uriEnd = namespaces_ ? expanded.find(kNamespaceSeparator) : std::string_view::npos;
  if (uriEnd == std::string_view::npos) return countName(expanded);
  if (uriEnd > kLongUri) addedBytes_ += uriEnd;

  const std::string_view rest = expanded.substr(uriEnd + 1);
  const size_t localEnd = rest.find(kNamespaceSeparator);
  if (localEnd == std::string_view::npos) return countName(rest);

  const std::string_view localName = rest.substr(0, localEnd), prefix = rest.substr(localEnd + 1);
  Name& name = countName(scratch_.assign(prefix).append(":").append(localName));
  if (!name.prefix) {
    name.localName = &names_.intern(localName);
    name.prefix = &names_.intern(prefix);
  }
  return name;
}

}  // namespace expat_sax
