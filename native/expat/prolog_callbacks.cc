// The callbacks for the XML declaration and the DTD. They also note in Document::dtd what the other
// tokenizers need: default attributes, and the entities that are plain text.
#include <algorithm>
#include <utility>
#include <vector>

#include "expat/callbacks.h"
#include "util/characters.h"

namespace expat_sax {
namespace {

constexpr size_t kLongestPlainEntity = 256;

// Returns a content model as DeclHandler reports it. This is a loop, because the document decides
// how deeply the model nests.
std::string describe(const XML_Content& model) {
  if (model.type == XML_CTYPE_EMPTY) return "EMPTY";
  if (model.type == XML_CTYPE_ANY) return "ANY";

  struct Visit {
    const XML_Content* node;
    unsigned nextChild;
  };
  static constexpr const char* kQuantifiers[] = {"", "?", "*", "+"};
  std::string text;
  for (std::vector<Visit> path = {{&model, 0}}; !path.empty();) {
    const XML_Content& node = *path.back().node;
    const unsigned child = path.back().nextChild++;
    const bool isName = node.type == XML_CTYPE_NAME, isMixed = node.type == XML_CTYPE_MIXED;
    if (child == 0) text += isName ? node.name : isMixed ? "(#PCDATA" : "(";
    if (child < node.numchildren) {
      if (child > 0 || isMixed) text += node.type == XML_CTYPE_SEQ ? ',' : '|';
      path.push_back({&node.children[child], 0});
    } else {
      text.append(isName ? "" : ")").append(kQuantifiers[node.quant]);
      path.pop_back();
    }
  }
  return text;
}

std::u16string toUtf16(std::string_view text) {
  std::u16string units(text.size(), 0);
  units.resize(writeUtf16(text, units.data()) - units.data());
  return units;
}

// Returns null, after a failure, if there are too many names.
Name* declare(Document& document, std::string_view name, Span span) {
  ++document.dtd.declarations;
  return document.countName(name, span);
}

// Whether the fast lane may expand the entity. In a standalone document it matters where an entity
// was declared, which we leave to expat.
bool isPlain(const Document& document, const Name& name, std::string_view text) {
  const auto needsParsing = [](char byte) {
    return byte == '<' || byte == '&' || byte == ']' || (isAscii(byte) && byte < ' ');
  };
  return !document.prolog.isStandalone && text.size() <= kLongestPlainEntity &&
         document.amplification.isHarmless(name.text.size() + 2, text.size()) &&
         std::none_of(text.begin(), text.end(), needsParsing);
}

}  // namespace

void Callbacks::installForProlog(XML_Parser expat) {
  XML_SetXmlDeclHandler(expat, xmlDeclaration);
  XML_SetDoctypeDeclHandler(expat, startDoctype, [](void* userData) {
    report(userData, [](Document& document, Span span) { document.endDoctype(span); });
  });
  XML_SetElementDeclHandler(expat, elementDecl);
  XML_SetAttlistDeclHandler(expat, attributeDecl);
  XML_SetEntityDeclHandler(expat, entityDecl);
  XML_SetNotationDeclHandler(expat, [](void* userData, const char* name, const char*,
                                       const char* systemId, const char* publicId) {
    reportToken(userData, [&](Document& document, Span span) {
      if (!declare(document, name, span)) return;
      document.batch.add(Event::NotationDecl, 0, span,
                         {name, nullable(publicId), nullable(systemId)});
    });
  });
}

void Callbacks::xmlDeclaration(void* userData, const char* version, const char* encoding,
                               int standalone) {
  ExpatDriver& driver = driverOf(userData);
  reportToken(userData, [&](Document& document, Span span) {
    if (driver.kind_ == EntityKind::Document) {
      document.xmlDeclaration(span, nullable(version), nullable(encoding), standalone);
      driver.applyXmlVersion();
    } else if (nullable(version) == "1.1" && !document.prolog.declaresXml11) {
      // An entity may not have a later version than its document. Expat does not check that.
      document.fail(XML_ERROR_TEXT_DECL, span.from);
    } else {
      document.batch.add(Event::XmlDeclaration, standalone, span,
                         {nullable(version), nullable(encoding)});
    }
  });
}

void Callbacks::startDoctype(void* userData, const char* name, const char* systemId,
                             const char* publicId, int) {
  ExpatDriver& driver = driverOf(userData);
  if (std::exchange(driver.doctype_, Doctype::Seen) == Doctype::Implied) name = nullptr;
  reportToken(userData, [&](Document& document, Span span) {
    document.startDoctype(span, nullable(name), nullable(publicId), nullable(systemId));
  });
}

void Callbacks::elementDecl(void* userData, const char* name, XML_Content* model) {
  report(userData, [&](Document& document, Span span) {
    if (!declare(document, name, span)) return;
    const std::string description = describe(*model);
    if (!document.check(Limit::TokenBytes, description.size(), span)) return;
    document.batch.add(Event::ElementDecl, 0, span, {name, description});
  });
  XML_FreeContentModel(driverOf(userData).expat_.get(), model);
}

void Callbacks::attributeDecl(void* userData, const char* element, const char* name,
                              const char* type, const char* value, int isRequired) {
  reportToken(userData, [&](Document& document, Span span) {
    Name* const attribute = declare(document, name, span);
    Name* const owner = attribute ? document.countName(element, span) : nullptr;
    if (!owner) return;
    Declared& declared = document.dtd.declare(*owner);
    auto& names = declared.attributes;
    const bool isFirst = std::find(names.begin(), names.end(), attribute) == names.end();
    // Repeats count too: expat lists them, and walks that list for every element of the type.
    names.push_back(attribute);
    if (!document.check(Limit::DeclaredAttributes, names.size(), span) ||
        !document.check(Limit::TokenBytes, nullable(type).size() + nullable(value).size(), span)) {
      return;
    }
    const bool isTokenized = nullable(type) != "CDATA";
    if (isFirst && (value || isTokenized)) {
      declared.rules.push_back({attribute, isTokenized,
                                value ? std::optional(toUtf16(value)) : std::nullopt,
                                bytesOfDefault(*attribute, nullable(value))});
    }
    driverOf(userData).reportUnknownEntities(span);
    document.batch.add(Event::AttributeDecl, isRequired, span,
                       {element, name, type, nullable(value)});
  });
}

void Callbacks::entityDecl(void* userData, const char* name, int isParameter, const char* value,
                           int length, const char*, const char* systemId, const char* publicId,
                           const char* notation) {
  reportToken(userData, [&](Document& document, Span span) {
    const Name* const entity = declare(document, name, span);
    if (!entity || !document.check(Limit::TokenBytes, length, span)) return;
    const std::string_view text(value, value ? length : 0);
    if (isParameter && driverOf(userData).kind_ == EntityKind::Document) {
      document.prolog.declaresParameterEntities = true;
    }
    if (!isParameter) {
      using Entity = Declared::Entity;
      Declared& declared = document.dtd.declare(*entity);
      declared.entity = value ? Entity::Internal : notation ? Entity::Unparsed : Entity::External;
      if (isPlain(document, *entity, text)) {
        declared.plainText = toUtf16(text);
        declared.plainBytes = text.size();
      }
    }
    document.batch.add(Event::EntityDecl, isParameter, span,
                       {name, text, nullable(publicId), nullable(systemId), nullable(notation)});
  });
}

}  // namespace expat_sax
