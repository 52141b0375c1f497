// The part of the Recorder that takes the prolog.
#include <algorithm>
#include <vector>

#include "util/characters.h"
#include "document/recorder.h"

namespace expat_sax {
namespace {

constexpr size_t kLongestPlainEntity = 256;

// A content model as DeclHandler reports it. Not recursive: the document decides how deep it nests.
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

}  // namespace

void Recorder::xmlDeclaration(Span span, const char* version, const char* encoding,
                              int standalone) {
  isStandalone_ |= standalone == 1;
  batch_.add(Event::XmlDeclaration, standalone, span, {nullable(version), nullable(encoding)});
}

void Recorder::startDoctype(Span span, const char* name, const char* systemId, const char* publicId,
                            int) {
  batch_.add(Event::StartDoctype, 0, span, {name, nullable(publicId), nullable(systemId)});
}

void Recorder::elementDecl(Span span, const char* name, const XML_Content& model) {
  declaredName(name);
  const std::string description = describe(model);
  settings_.enforce(Limit::TokenBytes, description.size());
  batch_.add(Event::ElementDecl, 0, span, {name, description});
}

void Recorder::attributeDecl(Span span, const char* element, const char* name, const char* type,
                             const char* value, int isRequired) {
  declaredName(name);
  Name& owner = declaredName(element);
  // Repeats count too: expat lists them, and walks that list for every element of the type.
  settings_.enforce(Limit::DeclaredAttributes, ++owner.declaredAttributes);
  settings_.enforce(Limit::TokenBytes, std::string_view(type).size() + nullable(value).size());
  owner.hasAttributeRules |= value || std::string_view(type) != "CDATA";
  reportDroppedEntities(span);
  batch_.add(Event::AttributeDecl, isRequired, span, {element, name, type, nullable(value)});
}

void Recorder::entityDecl(Span span, const char* name, int isParameter, const char* value,
                          int length, const char*, const char* systemId, const char* publicId,
                          const char* notation) {
  Name& entity = declaredName(name);
  settings_.enforce(Limit::TokenBytes, length);
  const std::string_view text(value, value ? length : 0);
  // One that multiplies its reference by less than the limit can never be what breaches it.
  const double longest = (settings_[Limit::Amplification] - 1) * (entity.text.size() + 2);
  // In a standalone document, it matters where an entity was declared. We leave that to expat.
  if (!isParameter && !isStandalone_ && length <= std::min<double>(longest, kLongestPlainEntity) &&
      text.find_first_of("<&]\t\n\r") == std::string_view::npos) {
    char16_t units[kLongestPlainEntity];
    entity.plainEntity.assign(units, writeUtf16(text, units));
    entity.plainEntityBytes = text.size();
  }
  batch_.add(Event::EntityDecl, isParameter, span,
             {name, text, nullable(publicId), nullable(systemId), nullable(notation)});
}

void Recorder::notationDecl(Span span, const char* name, const char*, const char* systemId,
                            const char* publicId) {
  declaredName(name);
  batch_.add(Event::NotationDecl, 0, span, {name, nullable(publicId), nullable(systemId)});
}

Name& Recorder::declaredName(std::string_view text) {
  hasDeclarations_ = true;
  return countName(text);
}

}  // namespace expat_sax
