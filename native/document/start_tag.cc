#include "document/start_tag.h"

#include <algorithm>
#include <set>
#include <string>
#include <utility>

#include "util/characters.h"

namespace expat_sax {
namespace {

XML_Error checkBinding(std::string_view prefix, std::string_view uri, bool mayUndeclare) {
  if (uri.empty() && !prefix.empty() && !mayUndeclare) return XML_ERROR_UNDECLARING_PREFIX;
  if (prefix == "xmlns") return XML_ERROR_RESERVED_PREFIX_XMLNS;
  const bool isXmlUri = uri == "http://www.w3.org/XML/1998/namespace";
  if (prefix == "xml") return isXmlUri ? XML_ERROR_NONE : XML_ERROR_RESERVED_PREFIX_XML;
  const bool isReserved = isXmlUri || uri == "http://www.w3.org/2000/xmlns/";
  return isReserved ? XML_ERROR_RESERVED_NAMESPACE_URI : XML_ERROR_NONE;
}

}  // namespace

bool StartTag::resolve(size_t unreadBytes) {
  if (const Declared* const declared = document_.dtd.find(name_)) {
    applyRules(declared->rules);
  }
  const bool hasNamespaces = document_.has(Switch::Namespaces);
  if ((!hasNamespaces || (bindDeclarations() && checkPrefixes())) && checkLimits(unreadBytes)) {
    return true;
  }
  for (; bindings_ > 0; --bindings_) document_.scope.unbind();
  return false;
}

void StartTag::report(Span span, bool isEmpty) {
  document_.amplification.addExpansion(addedBytes_);
  const size_t bound = document_.scope.bindingCount();
  for (size_t i = bound - bindings_; i < bound; ++i) document_.startPrefixMapping(span, i);
  document_.startElement(span, name_, bindings_, defaults_);
  if (isEmpty) document_.endElement({span.to, span.to});
}

void StartTag::applyRules(const std::vector<AttributeRule>& rules) {
  for (const AttributeRule& rule : rules) {
    if (rule.name->attributeIn == document_.thread.tag) {
      if (rule.isTokenized) collapseSpaces(attributes_[rule.name->position].value);
    } else if (rule.value) {
      attributes_.push_back({rule.name, document_.batch.store(*rule.value)});
      addedBytes_ += rule.addedBytes;
      ++defaults_;
    }
  }
}

void StartTag::collapseSpaces(Text& value) {
  Batch& batch = document_.batch;
  if (!value.isDecoded()) {
    const std::string_view plain = batch.sourceOf(value);
    if (plain.find(' ') == plain.npos) return;
    value = batch.store(plain);
  }
  char16_t* const begin = batch.decodedAt(value);
  char16_t* end = begin;
  for (const char16_t unit : std::u16string_view(begin, value.size())) {
    if (unit != ' ' || (end > begin && end[-1] != ' ')) *end++ = unit;
  }
  if (end > begin && end[-1] == ' ') --end;
  value.to = ~value.from + static_cast<int32_t>(end - begin);
}

template <typename Unwanted>
void StartTag::dropAttributes(Unwanted isUnwanted) {
  const size_t specified = attributes_.size() - defaults_;
  size_t kept = 0;
  for (size_t i = 0; i < attributes_.size(); ++i) {
    if (!isUnwanted(attributes_[i])) {
      attributes_[kept++] = attributes_[i];
    } else if (i >= specified) {
      --defaults_;
    }
  }
  attributes_.resize(kept);
}

bool StartTag::bindDeclarations() {
  bool isFine = true;
  dropAttributes([&](const Attribute& attribute) {
    if (!attribute.name->isDeclaration()) return false;
    Name& prefix = attribute.name->prefix ? *attribute.name->localName : document_.names.table()[0];
    std::string decoded;
    const std::string_view uri = document_.batch.utf8Of(attribute.value, decoded);
    const XML_Error fault = checkBinding(prefix.text, uri, document_.isXml11());
    if (fault != XML_ERROR_NONE) {
      // The declaration is dropped, but its name stays in the table.
      isFine = isFine && tolerate(fault);
      droppedNames_.push_back(attribute.name);
    } else {
      // Expat's guard on its allocations is what bounds the uses of a long URI.
      isFine &= faults_ || uri.size() <= Scope::kLongUri;
      document_.scope.bind(prefix, uri);
      ++bindings_;
    }
    return true;
  });
  return isFine;
}

bool StartTag::checkPrefixes() {
  const auto isAcceptable = [&](const Name& name) {
    if (!name.isValid(true)) return faults_ != nullptr;  // The recovery tokenizer has reported it.
    if (!name.prefix || name.prefix->text == "xml") return true;
    const size_t uriBytes = document_.scope.uriOf(*name.prefix).size();
    if (uriBytes > Scope::kLongUri) addedBytes_ += uriBytes;
    return uriBytes > 0 || tolerate(XML_ERROR_UNBOUND_PREFIX);
  };
  const uint64_t tag = document_.thread.tag;
  bool mayHaveDuplicates = false;
  for (const auto& [name, value] : attributes_) {
    if (name->isOrdinary()) continue;
    if (!isAcceptable(*name)) return false;
    if (name->prefix) mayHaveDuplicates |= std::exchange(name->localName->localNameIn, tag) == tag;
  }
  return (!mayHaveDuplicates || dropExpandedDuplicates()) && isAcceptable(name_);
}

// Two prefixes may stand for one URI.
bool StartTag::dropExpandedDuplicates() {
  bool isFine = true;
  std::set<std::pair<const Name*, std::string_view>> seen;
  dropAttributes([&](const Attribute& attribute) {
    const Name& name = *attribute.name;
    const std::string_view uri = name.prefix ? document_.scope.uriOf(*name.prefix) : "";
    if (uri.empty() || seen.emplace(name.localName, uri).second) return false;
    // The hot loop may have counted the name already.
    isFine = isFine && tolerate(XML_ERROR_DUPLICATE_ATTRIBUTE);
    droppedNames_.push_back(&name);
    return true;
  });
  return isFine;
}

bool StartTag::checkLimits(size_t unreadBytes) {
  const Settings& settings = document_.settings;
  Scope& scope = document_.scope;
  // Expat counts bytes, of which a unit of UTF-16 may stand for three.
  size_t valueBytes = 0;
  for (const auto& [name, value] : attributes_) {
    valueBytes += value.size() * (value.isDecoded() && !faults_ ? 3 : 1);
  }
  // A declaration is no longer among the attributes, and its URI is held to the limit by itself.
  for (size_t i = scope.bindingCount() - bindings_; i < scope.bindingCount(); ++i) {
    valueBytes = std::max(valueBytes, scope.uriAt(i).size());
  }
  return within(Limit::Amplification, !document_.amplification.isExcessive(unreadBytes)) &&
         within(Limit::Depth, scope.depth() < settings.count(Limit::Depth)) &&
         within(Limit::Attributes,
                attributes_.size() + bindings_ <= settings.count(Limit::Attributes)) &&
         within(Limit::TokenBytes, valueBytes <= settings.count(Limit::TokenBytes)) && countNames();
}

// This comes after the other limits. The hot loop may have counted some of the names already, so an
// earlier count would make it a matter of chance which of two limits a tag is refused for.
bool StartTag::countNames() {
  Scope& scope = document_.scope;
  for (size_t i = scope.bindingCount() - bindings_; i < scope.bindingCount(); ++i) {
    if (!scope.prefixAt(i).text.empty() && !count(scope.prefixAt(i))) return false;
  }
  for (const Name* const name : droppedNames_) {
    if (!count(*name)) return false;
  }
  const auto hasCountableName = [&](const Attribute& attribute) { return count(*attribute.name); };
  return count(name_) && std::all_of(attributes_.begin(), attributes_.end(), hasCountableName);
}

bool StartTag::count(const Name& name) {
  return (exceeded_ = document_.names.count(name)) == Limit::None;
}

bool StartTag::within(Limit limit, bool isKept) {
  if (!isKept) exceeded_ = limit;
  return isKept;
}

bool StartTag::tolerate(XML_Error fault) {
  if (faults_) faults_->push_back(fault);
  return faults_ != nullptr;
}

}  // namespace expat_sax
