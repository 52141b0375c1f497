// The callbacks for elements, text, comments, instructions and CDATA sections.
#include <cstring>
#include <utility>

#include "expat/callbacks.h"

namespace expat_sax {

void Callbacks::install(ExpatDriver& driver) {
  XML_Parser const expat = driver.expat_.get();
  installForContent(expat);
  installForEntities(expat);
  installForProlog(expat);
  adopt(driver);
}

void Callbacks::adopt(ExpatDriver& driver) {
  XML_Parser const expat = driver.expat_.get();
  XML_SetUserData(expat, &driver);
  // Expat's deferral can stall a socket. Entity::shouldDefer() takes its place.
  disableReparseDeferral(expat);
#ifdef EXPAT_SAX_TUNED
  static constexpr ExpatHooks kHooks = {findEntity};
  expatSetHooks(expat, &kHooks);
#endif
}

void Callbacks::installForContent(XML_Parser expat) {
  XML_SetReturnNSTriplet(expat, XML_TRUE);
  XML_SetElementHandler(expat, startElement, endElement);
  XML_SetStartNamespaceDeclHandler(expat, startPrefixMapping);
  XML_SetCharacterDataHandler(expat, [](void* userData, const char* text, int length) {
    report(userData, [&](Document& document, Span span) {
      // Expat sets no end for the brackets in which an entity ends.
      ExpatDriver& driver = driverOf(userData);
      if (driver.input_ == Input::LastPiece && *text == ']' &&
          span.from + length == driver.givenTo_) {
        span.to = driver.lastEvent_.to = driver.givenTo_;
      }
      const bool isOwnEvent = document.has(Switch::KeepTextPieces);
      if (isOwnEvent) document.batch.endRun();
      document.batch.addText({text, static_cast<size_t>(length)}, span);
      if (isOwnEvent) document.batch.endRun();
    });
  });
  XML_SetProcessingInstructionHandler(
      expat, [](void* userData, const char* target, const char* data) {
        reportToken(userData, [&](Document& document, Span span) {
          document.batch.add(Event::ProcessingInstruction, 0, span, {target, data});
          stopIfAfterRoot(driverOf(userData));
        });
      });
  XML_SetCommentHandler(expat, [](void* userData, const char* text) {
    reportToken(userData, [&](Document& document, Span span) {
      document.batch.add(Event::Comment, 0, span, {text});
      stopIfAfterRoot(driverOf(userData));
    });
  });
  XML_SetStartCdataSectionHandler(expat, [](void* userData) {
    reportToken(userData,
                [](Document& document, Span span) { document.cdata(Event::StartCdata, span); });
  });
  XML_SetEndCdataSectionHandler(expat, [](void* userData) {
    reportToken(userData,
                [](Document& document, Span span) { document.cdata(Event::EndCdata, span); });
  });
}

void Callbacks::startElement(void* userData, const char* name, const char** attributes) {
  ExpatDriver& driver = driverOf(userData);
  if (driver.root_ == Root::NotSeen) driver.root_ = Root::Seen;
  // Before each call of the handler for external entities, expat walks through all declared
  // entities, which a document could make quadratic. Without the handler, references go to
  // otherMarkup().
  if (!driver.document_.has(Switch::GeneralEntities) &&
      !driver.document_.has(Switch::SuppliedDtdEntities)) {
    XML_SetExternalEntityRefHandler(driver.expat_.get(), nullptr);
  }
  // This is how expandInValue() gets its result.
  if (driver.input_ == Input::MadeUp && attributes[0])
    guard(driver, [&] { driver.expandedValue_ = attributes[1]; });
  reportToken(userData,
              [&](Document&, Span span) { reportStartTag(driver, span, name, attributes); });
}

void Callbacks::reportStartTag(ExpatDriver& driver, Span span, const char* name,
                               const char** attributes) {
  Document& document = driver.document_;
  const uint32_t bindings = std::exchange(driver.bindingsInTag_, 0);
  size_t count = 0, valueBytes = 0;
  for (; attributes[2 * count]; ++count) valueBytes += std::strlen(attributes[2 * count + 1]);
  const size_t unread = driver.window_.size() - span.to;
  document.amplification.exchangeWith(driver.expat_.get(), unread);
  if (document.amplification.isExcessive(unread)) document.fail(Limit::Amplification, span.from);
  document.check(Limit::Depth, document.scope.depth() + 1, span);
  document.check(Limit::Attributes, count + bindings, span);
  document.check(Limit::TokenBytes, valueBytes, span);
  Name* const element = document.failure ? nullptr : tagName(driver, name, span);
  if (!element) return;

  driver.reportUnknownEntities(span);
  document.batch.endRun();
  const size_t specified = XML_GetSpecifiedAttributeCount(driver.expat_.get()) / 2;
  document.thread.attributes.clear();
  for (size_t i = 0; i < count; ++i) {
    Name* const attribute = tagName(driver, attributes[2 * i], span);
    if (!attribute) return;
    const std::string_view value = attributes[2 * i + 1];
    if (i >= specified) document.amplification.addExpansion(bytesOfDefault(*attribute, value));
    document.thread.attributes.push_back({attribute, document.batch.store(value)});
  }
  document.startElement(span, *element, bindings, count - specified);
  driver.knownElements_.push_back({element, document.scope.elements.back().tag});
}

// With namespaces, expat gives "local", "uri SEP local" or "uri SEP local SEP prefix". We report
// the name as it was written, and JavaScript resolves its prefix again.
Name* Callbacks::tagName(ExpatDriver& driver, std::string_view expanded, Span span) {
  Document& document = driver.document_;
  const size_t uriEnd = expanded.find(kNamespaceSeparator);
  if (uriEnd == expanded.npos) return document.countName(expanded, span);
  if (uriEnd > Scope::kLongUri) document.amplification.addExpansion(uriEnd);

  const std::string_view rest = expanded.substr(uriEnd + 1);
  const size_t localEnd = rest.find(kNamespaceSeparator);
  if (localEnd == rest.npos) return document.countName(rest, span);
  driver.joinedName_.assign(rest.substr(localEnd + 1)).append(":").append(rest.substr(0, localEnd));
  return document.countName(driver.joinedName_, span);
}

void Callbacks::endElement(void* userData, const char*) {
  ExpatDriver& driver = driverOf(userData);
  reportToken(userData, [&](Document& document, Span span) {
    if (driver.knownElements_.empty()) {
      // Only input that has guessed the wrapper's name gets here.
      document.fail(XML_ERROR_TAG_MISMATCH, span.from + 2);
      return;
    }
    driver.knownElements_.pop_back();
    document.endElement(span);
    stopIfAfterRoot(driver);
  });
}

// After the root, any token may begin the next document, which expat would take for junk. So it is
// stopped after each one.
void Callbacks::stopIfAfterRoot(ExpatDriver& driver) {
  const Document& document = driver.document_;
  if (document.phase != Phase::Epilog || driver.root_ == Root::Wrapper ||
      !document.has(Switch::MultipleDocuments)) {
    return;
  }
  driver.state_ = ExpatDriver::State::StoppedAfterRoot;
  driver.abort();
}

void Callbacks::startPrefixMapping(void* userData, const char* prefix, const char* uri) {
  reportToken(userData, [&](Document& document, Span span) {
    if (!document.check(Limit::Attributes, ++driverOf(userData).bindingsInTag_, span) ||
        !document.check(Limit::TokenBytes, nullable(uri).size(), span)) {
      return;
    }
    Name* const name = prefix ? document.countName(prefix, span) : &document.names.table()[0];
    if (!name) return;
    document.scope.bind(*name, nullable(uri));
    document.startPrefixMapping(span, document.scope.bindingCount() - 1);
  });
}

}  // namespace expat_sax
