// The callbacks for entities that are external, skipped or undeclared.
//
// Expat never opens anything. mayRead() decides whether JavaScript is asked for an external entity
// at all, so it is what keeps external entities off by default.
#include <algorithm>
#include <cstdlib>
#include <string>

#include "expat/callbacks.h"

namespace expat_sax {
namespace {

// A token gets this many warnings at most, or nested entities could flood the batch.
constexpr size_t kMaxUnknownInToken = 64;
// Expat copies its tables for each external general entity. An entry counts as so many bytes added.
constexpr uint64_t kBytesPerCopiedEntry = 4;

bool readsParameterEntities(const Document& document) {
  return document.has(Switch::ParameterEntities) &&
         (document.has(Switch::AlwaysParameterEntities) || !document.prolog.isStandalone);
}

// `declaringEntity` is 0 if the document itself has declared the entity. What the supplied DTD
// declares is trusted, unless the document can have added to that DTD through a parameter entity.
bool mayRead(const Document& document, bool isParameter, int declaringEntity) {
  // Only `recover` gets to such a reference, and an entity has no notion of outside the root.
  if (!isParameter && document.phase != Phase::Content) return false;
  if (document.has(Switch::SuppliedDtdEntities) && declaringEntity != 0 &&
      !document.prolog.declaresParameterEntities) {
    return true;
  }
  return isParameter ? readsParameterEntities(document) : document.has(Switch::GeneralEntities);
}

// Tells a parameter entity from the external subset, which expat asks for at a ">" or at the root's
// "<".
bool isAtReference(XML_Parser expat) {
  const std::string_view input = currentInput(expat);
  return !input.empty() && input[0] != '>' && input[0] != '<';
}

// Expat passes the tokens of a declaration that it ignores to the default handler: all of them
// after a parameter entity that was not read, and the name if an entity has been declared before.
void reportIgnoredDeclaration(Document& document, std::string_view token, Span span) {
  if (token == "<!ATTLIST" || token == "<!ENTITY") {
    return document.batch.add(Event::IgnoredDeclaration, 0, span);
  }
  const Name* const name = document.names.table().find(token);
  const Declared* const declared = name ? document.dtd.find(*name) : nullptr;
  if (declared && declared->entity != Declared::Entity::None) {
    document.batch.add(Event::RedeclaredEntity, 0, span, {token});
  }
}

}  // namespace

void Callbacks::installForEntities(XML_Parser expat) {
  XML_SetSkippedEntityHandler(expat, skippedEntity);
  XML_SetDefaultHandlerExpand(expat, otherMarkup);
  XML_SetExternalEntityRefHandler(expat, externalEntity);
  // Anything less would leave even internal parameter entities unexpanded.
  XML_SetParamEntityParsing(expat, XML_PARAM_ENTITY_PARSING_ALWAYS);
}

void Callbacks::skippedEntity(void* userData, const char* name, int isParameter) {
  reportToken(userData, [&](Document& document, Span span) {
    document.batch.add(Event::SkippedEntity, 0, span, {std::string(isParameter ? "%" : "") + name});
  });
}

// The default handler is the only place where expat names an external entity that is not read.
void Callbacks::otherMarkup(void* userData, const char* text, int length) {
  report(userData, [&](Document& document, Span span) {
    if (document.has(Switch::SuppliedDtd) && driverOf(userData).kind_ == EntityKind::Parameter) {
      reportIgnoredDeclaration(document, {text, static_cast<size_t>(length)}, span);
    }
    stopIfAfterRoot(driverOf(userData));  // There, the markup is whitespace.
    if (length < 3 || (text[0] != '&' && text[0] != '%') || text[length - 1] != ';') return;
    const std::string_view reference(text, length - 1);
    document.batch.add(Event::SkippedEntity, 0, span, {reference.substr(text[0] == '&')});
  });
}

int Callbacks::externalEntity(XML_Parser expat, const char* context, const char* base,
                              const char* systemId, const char* publicId) {
  ExpatDriver& driver = driverOf(XML_GetUserData(expat));
  Document& document = driver.document_;
  const bool isParameter = context == nullptr;
  const int declaringEntity = base ? std::atoi(base) : 0;
  const bool isSuppliedDtd = document.has(Switch::SuppliedDtd) && isParameter &&
                             driver.kind_ == EntityKind::Document && !isAtReference(expat);
  if (driver.input_ == Input::MadeUp ||
      !(isSuppliedDtd || mayRead(document, isParameter, declaringEntity))) {
    XML_DefaultCurrent(expat);
    return XML_STATUS_OK;
  }

  // Without a DOCTYPE, expat asks for the supplied DTD when the root begins.
  const bool isAtRoot = isSuppliedDtd && !document.prolog.hasDoctype;
  guard(driver, [&] {
    const Span span = driver.lastEvent_ = driver.currentSpan();
    if (isAtRoot) {
      driver.doctype_ = Doctype::Seen;
      document.startDoctype(span, {}, {}, {});
    }
    if (!isParameter) {
      const size_t entries =
          document.dtd.declarations + document.names.distinct() + document.scope.bindingCount();
      document.amplification.addExpansion(kBytesPerCopiedEntry * entries);
      if (document.amplification.isExcessive(driver.window_.size() - span.to)) {
        return void(document.fail(Limit::Amplification, span.from));
      }
    }
    driver.pendingEntity_ = {ExpatPointer(XML_ExternalEntityParserCreate(expat, context, "UTF-8")),
                             isParameter ? EntityKind::Parameter : EntityKind::General,
                             isSuppliedDtd};
    if (!driver.hasPendingEntity()) return void(document.fail(XML_ERROR_NO_MEMORY, span.from));
    document.batch.add(Event::ExternalEntity, isSuppliedDtd ? -1 : declaringEntity, span,
                       {nullable(publicId), nullable(systemId)});
  });
  if (document.failure) return XML_STATUS_ERROR;
  if (isParameter) {
    if (!driver.pause()) return XML_STATUS_ERROR;
    if (isAtRoot) guard(driver, [&] { document.endDoctype(driver.currentSpan()); });
    return XML_STATUS_OK;
  }
  // A general entity's parser has its own copy of the DTD, so it can run after this call.
  driver.suspend();
  return XML_STATUS_OK;
}

// Expat asks here about an entity that is not declared. `isFatal` says that it would fail, and is
// false where a DTD that was not read may declare the entity.
SuppliedEntity Callbacks::findEntity(void* userData, const char* name, int inAttribute,
                                     int isFatal) {
  using Treatment = ExpatDriver::UnknownEntity::Treatment;
  ExpatDriver& driver = driverOf(userData);
  Document& document = driver.document_;
  SuppliedEntity supplied = {name, nullptr};
  guard(driver, [&] {
    if (const std::string* const text = findIn(document.entities, name)) {
      supplied.text = text->c_str();
      return;
    }
    driver.undeclaredEntity_ = name;
    // Expat reports these two cases itself: as an error, and as a skipped entity.
    if (isFatal ? !document.has(Switch::Recover) : !inAttribute) return;

    const std::string* const html = isFatal ? findIn(document.thread.htmlEntities, name) : nullptr;
    Treatment treatment =
        document.has(Switch::KeepReferences) ? Treatment::Kept : Treatment::Dropped;
    if (isFatal) treatment = html ? Treatment::Html : Treatment::Repaired;
    auto& unknown = driver.unknownEntities_;
    const auto isSame = [&](const auto& entity) { return entity.name == name; };
    if (unknown.size() < kMaxUnknownInToken &&
        std::none_of(unknown.begin(), unknown.end(), isSame)) {
      unknown.push_back({name, treatment});
    }
    if (treatment == Treatment::Dropped || !document.countName(name, driver.currentSpan())) return;
    // The text is declared under a name that no document can use. So each reference asks again, and
    // a later declaration of the real name still counts.
    driver.suppliedName_.assign("&").append(name);
    driver.suppliedText_ = html ? *html : std::string("&#38;") + name + ';';
    supplied = {driver.suppliedName_.c_str(), driver.suppliedText_.c_str()};
  });
  return supplied;
}

}  // namespace expat_sax
