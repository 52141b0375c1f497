#include "expat/callbacks.h"

#include <cstdlib>
#include <new>

#include "parser/parser.h"

#ifdef EXPAT_SAX_TUNED
#include "expat/hooks.h"
#endif

namespace expat_sax {

struct Callbacks {
  static Parser& parserOf(void* userData) { return *static_cast<Parser*>(userData); }

  static void refuse(Parser& parser, int32_t code, int32_t offsetInToken = 0) {
    if (parser.failure_) return;
    parser.failure_ = {code, parser.current_->currentSpan().from + offsetInToken};
    parser.current_->abort();
  }

  // No exception may unwind through expat, and it makes a few more calls after it has been stopped.
  template <typename Action>
  static void guard(Parser& parser, Action action) {
    if (parser.failure_) return;
    try {
      action();
    } catch (const LimitExceeded& exceeded) {
      refuse(parser, -static_cast<int32_t>(exceeded.limit));
    } catch (const std::exception&) {
      refuse(parser, XML_ERROR_NO_MEMORY);
    }
  }

  template <typename Action>
  static void record(void* userData, Action action) {
    Parser& parser = parserOf(userData);
    guard(parser, [&] {
      const Span span = parser.current_->currentSpan();
      parser.lastEventEnd_ = span.to;
      action(parser, span);
      if (parser.batch().isFull()) parser.current_->suspend();
    });
  }

  static void checkSize(Parser& parser, Span token) {
    parser.recorder_.settings().enforce(Limit::TokenBytes, token.to - token.from);
  }

  // The callback for a method of the Recorder that takes expat's own arguments.
  template <auto kMethod, typename... Arguments>
  static void forward(void* userData, Arguments... arguments) {
    record(userData, [&](Parser& parser, Span span) {
      checkSize(parser, span);
      (parser.recorder_.*kMethod)(span, arguments...);
    });
  }

  static void characters(void* userData, const char* text, int length) {
    record(userData,
           [&](Parser& parser, Span span) { parser.recorder_.characters(span, text, length); });
  }

  static void otherMarkup(void* userData, const char* text, int length) {
    record(userData,
           [&](Parser& parser, Span span) { parser.recorder_.otherMarkup(span, text, length); });
  }

  static void enterContent(Parser& parser) {
    parser.inContent_ = true;
    // To call this handler expat walks all entities. Without it, references go to otherMarkup().
    if (!parser.recorder_.settings().readsGeneralEntities) {
      XML_SetExternalEntityRefHandler(parser.expat_.get(), nullptr);
    }
  }

  static void startElement(void* userData, const char* name, const char** attributes) {
    Parser& owner = parserOf(userData);
    if (Name* const replayed = owner.lane_.replayedElement()) {
      return guard(owner, [&] { owner.recorder_.adoptElement(*replayed); });
    }
    if (!owner.inContent_) enterContent(owner);
    if (owner.fragment_ == Parser::Fragment::Opening) {
      owner.fragment_ = Parser::Fragment::Open;
      return;
    }
    record(userData, [&](Parser& parser, Span span) {
      Entity& entity = *parser.current_;
      checkSize(parser, span);
      const uint64_t ahead = entity.window().size() - span.to;
      parser.recorder_.checkAmplification(static_cast<double>(parser.bytesFed_ - ahead));
      const int specified = XML_GetSpecifiedAttributeCount(entity.expat()) / 2;
      parser.recorder_.startElement(span, name, attributes, specified);
    });
  }

  static void endElement(void* userData, const char*) {
    record(userData, [](Parser& parser, Span span) {
      checkSize(parser, span);
      if (parser.recorder_.depth() > 0) return parser.recorder_.endElement(span);
      // The input has named the element that stands around a fragment.
      refuse(parser, XML_ERROR_TAG_MISMATCH, 2);  // where expat puts it, after the "</"
    });
  }

  static void xmlDeclaration(void* userData, const char* version, const char* encoding,
                             int standalone) {
    Parser& parser = parserOf(userData);
    const bool isXml11 = nullable(version) == "1.1";
    if (parser.externals_.empty()) parser.isXml11_ = isXml11;
    // An entity may not have a later version than its document. Expat does not check that.
    if (isXml11 && !parser.isXml11_) return refuse(parser, XML_ERROR_TEXT_DECL);
    forward<&Recorder::xmlDeclaration>(userData, version, encoding, standalone);
  }

  static void endDoctype(void* userData) {
    record(userData, [](Parser& parser, Span span) {
      parser.batch().add(Event::EndDoctype, 0, span);
      parser.current_->suspend();  // a handler may now define entities for the content
    });
  }

  static void elementDecl(void* userData, const char* name, XML_Content* model) {
    record(userData,
           [&](Parser& parser, Span span) { parser.recorder_.elementDecl(span, name, *model); });
    XML_FreeContentModel(parserOf(userData).expat_.get(), model);
  }

  static bool readsParameterEntities(const Recorder& recorder) {
    const ParameterEntities setting = recorder.settings().parameterEntities;
    return setting == ParameterEntities::Read ||
           (setting == ParameterEntities::ReadUnlessStandalone && !recorder.isStandalone());
  }

  static int externalEntity(XML_Parser expat, const char* context, const char* base,
                            const char* systemId, const char* publicId) {
    Parser& parser = parserOf(XML_GetUserData(expat));
    const bool isParameter = context == nullptr;
    if (isParameter && !readsParameterEntities(parser.recorder_)) {
      XML_DefaultCurrent(expat);
      return XML_STATUS_OK;
    }

    Entity& entity = *parser.current_;
    guard(parser, [&] {
      ExpatPointer child(XML_ExternalEntityParserCreate(expat, context, "UTF-8"));
      if (!child) throw std::bad_alloc();
      installHooks(child.get());
      parser.offered_ = std::make_unique<Parser::ExternalEntity>(
          std::move(child), isParameter ? Entity::Kind::Parameter : Entity::Kind::General);
      parser.batch().add(Event::ExternalEntity, base ? std::atoi(base) : 0, entity.currentSpan(),
                         {nullable(publicId), nullable(systemId)});
    });
    if (parser.failure_) return XML_STATUS_ERROR;
    // A general entity's parser has its own copy of the DTD, so it can run after this call.
    if (!isParameter) entity.suspend();
    if (isParameter && !entity.pause()) return XML_STATUS_ERROR;
    parser.lastEventEnd_ = entity.currentSpan().to;
    return XML_STATUS_OK;
  }

#ifdef EXPAT_SAX_TUNED
  static const char* takeContent(void* userData, const char* token, TakenBytes* taken) {
    Parser& parser = parserOf(userData);
    if (!parser.inContent_) return token;  // the root is expat's: after it comes the epilog
    const char* next = token;
    guard(parser, [&] {
      const InputWindow& window = parser.current_->window();
      next = parser.lane_.take(window, token, *taken);
      parser.lastEventEnd_ = static_cast<int32_t>(next - window.begin());
    });
    return next;
  }

  static const char* findEntity(void* userData, const char* name, int inAttribute) {
    Parser& parser = parserOf(userData);
    const char* text = nullptr;
    guard(parser, [&] {
      const auto found = parser.entityTable_.find(name);
      if (found == parser.entityTable_.end()) {
        parser.recorder_.undeclaredEntity(name, inAttribute);
      } else {
        text = found->second.c_str();
      }
    });
    return text;
  }

  static void installHooks(XML_Parser expat) {
    static constexpr ExpatHooks kHooks = {takeContent, findEntity};
    expatSetHooks(expat, &kHooks);
  }
#else
  static void installHooks(XML_Parser) {}
#endif

  static void install(XML_Parser expat, Parser& parser) {
    XML_SetUserData(expat, &parser);
    XML_SetElementHandler(expat, startElement, endElement);
    XML_SetCharacterDataHandler(expat, characters);
    XML_SetNamespaceDeclHandler(expat, forward<&Recorder::startPrefixMapping>,
                                forward<&Recorder::endPrefixMapping>);
    XML_SetProcessingInstructionHandler(expat, forward<&Recorder::processingInstruction>);
    XML_SetCommentHandler(expat, forward<&Recorder::comment>);
    XML_SetCdataSectionHandler(expat, forward<&Recorder::startCdata>, forward<&Recorder::endCdata>);
    XML_SetSkippedEntityHandler(expat, forward<&Recorder::skippedEntity>);
    XML_SetDefaultHandlerExpand(expat, otherMarkup);
    XML_SetXmlDeclHandler(expat, xmlDeclaration);
    XML_SetDoctypeDeclHandler(expat, forward<&Recorder::startDoctype>, endDoctype);
    XML_SetElementDeclHandler(expat, elementDecl);
    XML_SetAttlistDeclHandler(expat, forward<&Recorder::attributeDecl>);
    XML_SetEntityDeclHandler(expat, forward<&Recorder::entityDecl>);
    XML_SetNotationDeclHandler(expat, forward<&Recorder::notationDecl>);
    XML_SetExternalEntityRefHandler(expat, externalEntity);
    // Anything less would leave even internal parameter entities unexpanded.
    XML_SetParamEntityParsing(expat, XML_PARAM_ENTITY_PARSING_ALWAYS);
    installHooks(expat);
  }
};

void installCallbacks(XML_Parser expat, Parser& parser) { Callbacks::install(expat, parser); }

}  // namespace expat_sax
