// Expat's callbacks. They report to the Document, and hold it to its limits.
#pragma once

#include <string_view>

#include "expat/hooks.h"
#include "expat/judge.h"
#include "util/out_of_memory.h"

namespace expat_sax {

struct Events {
  // For a document's expat parser, and for one of an external entity, which inherits the callbacks.
  static void install(Judge& judge);
  static void adopt(Judge& judge);

 private:
  static Judge& judgeOf(void* userData) { return *static_cast<Judge*>(userData); }

  // Expat makes a few more calls after it has been stopped.
  template <typename Action>
  static void guard(Judge& judge, Action action) {
    Document& document = judge.document_;
    if (document.failure) return;
    if (runsOutOfMemory(action)) document.fail(XML_ERROR_NO_MEMORY, judge.currentSpan().from);
    if (document.failure) judge.abort();
  }

  template <typename Action>
  static void record(void* userData, Action action) {
    Judge& judge = judgeOf(userData);
    if (judge.isMuted_) return;
    guard(judge, [&] { action(judge.document_, judge.lastEvent_ = judge.currentSpan()); });
    if (!judge.document_.failure && judge.document_.batch.isFull()) judge.suspend();
  }

  // The same for an event whose bytes are one token.
  template <typename Action>
  static void recordToken(void* userData, Action action) {
    record(userData, [&](Document& document, Span span) {
      if (document.check(Limit::TokenBytes, span.to - span.from, span)) action(document, span);
    });
  }

  // In content_events.cc.
  static void installForContent(XML_Parser expat);
  static void startElement(void* userData, const char* name, const char** attributes);
  static void reportStartTag(Judge& judge, Span span, const char* name, const char** attributes);
  static Name* tagName(Judge& judge, std::string_view expanded, Span span);
  static void endElement(void* userData, const char* name);
  static void startPrefixMapping(void* userData, const char* prefix, const char* uri);

  static void retireInEpilog(Judge& judge);

  // In entity_events.cc.
  static void installForEntities(XML_Parser expat);
  static void skippedEntity(void* userData, const char* name, int isParameter);
  static void otherMarkup(void* userData, const char* text, int length);
  static int externalEntity(XML_Parser expat, const char* context, const char* base,
                            const char* systemId, const char* publicId);
  static SuppliedEntity findEntity(void* userData, const char* name, int inAttribute, int isFatal);

  // In prolog_events.cc.
  static void installForProlog(XML_Parser expat);
  static void xmlDeclaration(void* userData, const char* version, const char* encoding,
                             int standalone);
  static void startDoctype(void* userData, const char* name, const char* systemId,
                           const char* publicId, int);
  static void elementDecl(void* userData, const char* name, XML_Content* model);
  static void attributeDecl(void* userData, const char* element, const char* name, const char* type,
                            const char* value, int isRequired);
  static void entityDecl(void* userData, const char* name, int isParameter, const char* value,
                         int length, const char*, const char* systemId, const char* publicId,
                         const char* notation);
};

}  // namespace expat_sax
