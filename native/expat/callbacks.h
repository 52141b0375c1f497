// Expat's callbacks. They report to the Document, and hold it to its limits.
//
// Expat is C, so no exception may leave a callback, and it goes on calling for a while after it has
// been stopped. Every callback therefore does its work inside one of these three, each of which
// adds to the one before it:
//
//   guard()        Does nothing after a failure, turns a lack of memory into one, and stops expat.
//   report()       Ignores made-up markup, finds the event's bytes, and suspends at a full batch.
//   reportToken()  Holds those bytes to limits.tokenBytes.
#pragma once

#include <string_view>

#include "expat/driver.h"
#include "expat/hooks.h"
#include "util/out_of_memory.h"

namespace expat_sax {

struct Callbacks {
  // install() is for a document's parser. That of an external entity inherits the callbacks, and
  // needs only adopt().
  static void install(ExpatDriver& driver);
  static void adopt(ExpatDriver& driver);

 private:
  using Input = ExpatDriver::Input;
  using Doctype = ExpatDriver::Doctype;
  using Root = ExpatDriver::Root;

  static ExpatDriver& driverOf(void* userData) { return *static_cast<ExpatDriver*>(userData); }

  template <typename Action>
  static void guard(ExpatDriver& driver, Action action) {
    Document& document = driver.document_;
    if (document.failure) return;
    if (runsOutOfMemory(action)) document.fail(XML_ERROR_NO_MEMORY, driver.currentSpan().from);
    if (document.failure) driver.abort();
  }

  template <typename Action>
  static void report(void* userData, Action action) {
    ExpatDriver& driver = driverOf(userData);
    if (driver.input_ == Input::MadeUp) return;
    guard(driver, [&] { action(driver.document_, driver.lastEvent_ = driver.currentSpan()); });
    if (!driver.document_.failure && driver.document_.batch.isFull()) driver.suspend();
  }

  template <typename Action>
  static void reportToken(void* userData, Action action) {
    report(userData, [&](Document& document, Span span) {
      if (document.check(Limit::TokenBytes, span.to - span.from, span)) action(document, span);
    });
  }

  // These are in content_callbacks.cc.
  static void installForContent(XML_Parser expat);
  static void startElement(void* userData, const char* name, const char** attributes);
  static void reportStartTag(ExpatDriver& driver, Span span, const char* name,
                             const char** attributes);
  static Name* tagName(ExpatDriver& driver, std::string_view expanded, Span span);
  static void endElement(void* userData, const char* name);
  static void startPrefixMapping(void* userData, const char* prefix, const char* uri);

  static void stopIfAfterRoot(ExpatDriver& driver);

  // These are in entity_callbacks.cc.
  static void installForEntities(XML_Parser expat);
  static void skippedEntity(void* userData, const char* name, int isParameter);
  static void otherMarkup(void* userData, const char* text, int length);
  static int externalEntity(XML_Parser expat, const char* context, const char* base,
                            const char* systemId, const char* publicId);
  static SuppliedEntity findEntity(void* userData, const char* name, int inAttribute, int isFatal);

  // These are in prolog_callbacks.cc.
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
