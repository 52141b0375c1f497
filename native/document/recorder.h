// Writes expat's callbacks into the batch, and holds the document to its limits. The methods that
// are named after a callback take its arguments, after the event's span.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "batch/batch.h"
#include "expat/expat_api.h"
#include "batch/name_table.h"
#include "document/settings.h"

namespace expat_sax {

class Recorder {
 public:
  Recorder(bool namespaces, const SipKey& key);

  // Not after a document with declarations, which leave their marks in the name table.
  void beginDocument(const Settings& settings);

  // In recorder.cc.
  void startElement(Span span, const char* name, const char** attributes, size_t specified);
  void endElement(Span span);
  void characters(Span span, const char* text, int length);
  void startPrefixMapping(Span span, const char* prefix, const char* uri);
  void endPrefixMapping(Span span, const char* prefix);
  void processingInstruction(Span span, const char* target, const char* data);
  void comment(Span span, const char* text);
  void startCdata(Span span);
  void endCdata(Span span);
  void skippedEntity(Span span, const char* name, int isParameter);
  void otherMarkup(Span span, const char* text, int length);
  void undeclaredEntity(const char* name, bool inAttribute);
  void error(Span span, int32_t code);

  // In declarations.cc.
  void xmlDeclaration(Span span, const char* version, const char* encoding, int standalone);
  void startDoctype(Span span, const char* name, const char* systemId, const char* publicId, int);
  void elementDecl(Span span, const char* name, const XML_Content& model);
  void attributeDecl(Span span, const char* element, const char* name, const char* type,
                     const char* value, int isRequired);
  void entityDecl(Span span, const char* name, int isParameter, const char* value, int length,
                  const char* base, const char* systemId, const char* publicId,
                  const char* notation);
  void notationDecl(Span span, const char* name, const char* base, const char* systemId,
                    const char* publicId);

  // Refuses a document whose defaults have added too much to its `inputBytes`.
  void checkAmplification(double inputBytes) const;

  // An element that the fast lane has recorded, and that expat is to close.
  void adoptElement(Name& name) { openElements_.push_back(&name); }

  // Counts the name as seen in this document. Returns false if that would be one too many.
  bool tryCount(Name& name) {
    if (name.countedIn == document_) return true;
    if (distinctNames_ >= settings_.count(Limit::Names)) return false;
    ++distinctNames_;
    name.countedIn = document_;
    return true;
  }

  Batch& batch() { return batch_; }
  NameTable& names() { return names_; }
  const Settings& settings() const { return settings_; }
  size_t depth() const { return openElements_.size(); }
  bool isStandalone() const { return isStandalone_; }
  bool hasDeclarations() const { return hasDeclarations_; }
  bool hasLongUri() const { return hasLongUri_; }

 private:
  Name& countName(std::string_view text);
  Name& tagName(std::string_view expanded);
  Name& declaredName(std::string_view text);
  void reportDroppedEntities(Span span);

  const bool namespaces_;
  Settings settings_;
  Batch batch_;
  NameTable names_;

  uint64_t document_ = 0;
  size_t distinctNames_ = 0;
  double addedBytes_ = 0;
  bool isStandalone_ = false, hasDeclarations_ = false, hasLongUri_ = false;
  std::vector<Name*> openElements_, boundPrefixes_;

  size_t mappingsInTag_ = 0;
  std::vector<std::string> droppedEntities_;
  std::string lastUndeclaredEntity_;
  std::string scratch_;
};

}  // namespace expat_sax
