#include <cstring>
#include <utility>

#include "expat/events.h"

namespace expat_sax {

void Events::install(Judge& judge) {
  XML_Parser const expat = judge.expat_.get();
  installForContent(expat);
  installForEntities(expat);
  installForProlog(expat);
  adopt(judge);
}

void Events::adopt(Judge& judge) {
  XML_Parser const expat = judge.expat_.get();
  XML_SetUserData(expat, &judge);
  disableReparseDeferral(expat);  // it can stall a socket; see Entity::shouldDefer()
#ifdef EXPAT_SAX_TUNED
  static constexpr ExpatHooks kHooks = {findEntity};
  expatSetHooks(expat, &kHooks);
#endif
}

void Events::installForContent(XML_Parser expat) {
  XML_SetReturnNSTriplet(expat, XML_TRUE);
  XML_SetElementHandler(expat, startElement, endElement);
  XML_SetStartNamespaceDeclHandler(expat, startPrefixMapping);
  XML_SetCharacterDataHandler(expat, [](void* userData, const char* text, int length) {
    record(userData, [&](Document& document, Span span) {
      // Expat sets no end for the brackets in which an entity ends.
      Judge& judge = judgeOf(userData);
      if (judge.isFinal_ && *text == ']' && span.from + length == judge.givenTo_) {
        span.to = judge.lastEvent_.to = judge.givenTo_;
      }
      document.batch.addText({text, static_cast<size_t>(length)}, span);
    });
  });
  XML_SetProcessingInstructionHandler(
      expat, [](void* userData, const char* target, const char* data) {
        recordToken(userData, [&](Document& document, Span span) {
          document.batch.add(Event::ProcessingInstruction, 0, span, {target, data});
          retireInEpilog(judgeOf(userData));
        });
      });
  XML_SetCommentHandler(expat, [](void* userData, const char* text) {
    recordToken(userData, [&](Document& document, Span span) {
      document.batch.add(Event::Comment, 0, span, {text});
      retireInEpilog(judgeOf(userData));
    });
  });
  XML_SetStartCdataSectionHandler(expat, [](void* userData) {
    recordToken(userData,
                [](Document& document, Span span) { document.cdata(Event::StartCdata, span); });
  });
  XML_SetEndCdataSectionHandler(expat, [](void* userData) {
    recordToken(userData,
                [](Document& document, Span span) { document.cdata(Event::EndCdata, span); });
  });
}

void Events::startElement(void* userData, const char* name, const char** attributes) {
  Judge& judge = judgeOf(userData);
  judge.knowsRoot_ = true;
  // To call this handler expat walks all entities. Without it, references go to otherMarkup().
  if (!judge.document_.has(Switch::GeneralEntities) &&
      !judge.document_.has(Switch::OwnDtdEntities)) {
    XML_SetExternalEntityRefHandler(judge.expat_.get(), nullptr);
  }
  if (judge.isMuted_ && attributes[0]) guard(judge, [&] { judge.scratch_ = attributes[1]; });
  recordToken(userData,
              [&](Document&, Span span) { reportStartTag(judge, span, name, attributes); });
}

void Events::reportStartTag(Judge& judge, Span span, const char* name, const char** attributes) {
  Document& document = judge.document_;
  const uint32_t bindings = std::exchange(judge.bindingsInTag_, 0);
  size_t count = 0, valueBytes = 0;
  for (; attributes[2 * count]; ++count) valueBytes += std::strlen(attributes[2 * count + 1]);
  if (document.amplification.isExcessive(judge.window_.size() - span.to)) {
    document.fail(Limit::Amplification, span.from);
  }
  document.check(Limit::Depth, document.scope.depth() + 1, span);
  document.check(Limit::Attributes, count + bindings, span);
  document.check(Limit::TokenBytes, valueBytes, span);
  Name* const element = document.failure ? nullptr : tagName(judge, name, span);
  if (!element) return;

  judge.reportUnknownEntities(span);
  document.batch.endRun();
  const size_t specified = XML_GetSpecifiedAttributeCount(judge.expat_.get()) / 2;
  document.commons.attributes.clear();
  for (size_t i = 0; i < count; ++i) {
    Name* const attribute = tagName(judge, attributes[2 * i], span);
    if (!attribute) return;
    const std::string_view value = attributes[2 * i + 1];
    if (i >= specified) document.amplification.addExpansion(bytesOfDefault(*attribute, value));
    document.commons.attributes.push_back({attribute, document.batch.store(value)});
  }
  document.startElement(span, *element, bindings, count - specified);
  judge.knownElements_.push_back({element, document.scope.elements.back().tag});
}

// With namespaces, expat gives "local", "uri SEP local" or "uri SEP local SEP prefix". We record
// the name as it was written, and JavaScript resolves its prefix again.
Name* Events::tagName(Judge& judge, std::string_view expanded, Span span) {
  Document& document = judge.document_;
  const size_t uriEnd = expanded.find(kNamespaceSeparator);
  if (uriEnd == expanded.npos) return document.countName(expanded, span);
  if (uriEnd > Scope::kLongUri) document.amplification.addExpansion(uriEnd);

  const std::string_view rest = expanded.substr(uriEnd + 1);
  const size_t localEnd = rest.find(kNamespaceSeparator);
  if (localEnd == rest.npos) return document.countName(rest, span);
  judge.scratch_.assign(rest.substr(localEnd + 1)).append(":").append(rest.substr(0, localEnd));
  return document.countName(judge.scratch_, span);
}

void Events::endElement(void* userData, const char*) {
  Judge& judge = judgeOf(userData);
  recordToken(userData, [&](Document& document, Span span) {
    if (judge.knownElements_.empty()) {
      // Only input that has guessed the wrapper's name gets here.
      document.fail(XML_ERROR_TAG_MISMATCH, span.from + 2);
      return;
    }
    judge.knownElements_.pop_back();
    document.endElement(span);
    retireInEpilog(judge);
  });
}

// After the root, any token may begin the next document, which expat would take for junk. So it is
// stopped after each one.
void Events::retireInEpilog(Judge& judge) {
  const Document& document = judge.document_;
  judge.isRetired_ = document.phase == Phase::Epilog && !judge.isWrapped_ &&
                     document.has(Switch::MultipleDocuments);
  if (judge.isRetired_) judge.abort();
}

void Events::startPrefixMapping(void* userData, const char* prefix, const char* uri) {
  recordToken(userData, [&](Document& document, Span span) {
    if (!document.check(Limit::Attributes, ++judgeOf(userData).bindingsInTag_, span) ||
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
