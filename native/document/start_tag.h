// Does for a start tag what expat would: applies the DTD's attribute rules, binds and checks
// namespaces, and holds it to the limits. The lane and the recovery tokenizer have read its syntax.
#pragma once

#include <cstdint>
#include <vector>

#include "document/document.h"
#include "expat/expat_api.h"

namespace expat_sax {

// The tag's attributes are those in ThreadState, each marked with the current tag's number.
class StartTag {
 public:
  // `faults` gets what is wrong with the namespaces, which is then repaired. Without it, resolve()
  // gives up at the first.
  StartTag(Document& document, Name& name, std::vector<XML_Error>* faults)
      : document_(document),
        name_(name),
        attributes_(document.thread.attributes),
        faults_(faults) {}

  // Adds an attribute. Returns false if the tag has that name already.
  static bool add(ThreadState& thread, Name& name, Text value) {
    if (name.attributeIn == thread.tag) return false;
    name.attributeIn = thread.tag;
    name.position = static_cast<uint32_t>(thread.attributes.size());
    thread.attributes.push_back({&name, value});
    return true;
  }

  // Returns false, with nothing bound, if the tag cannot be taken.
  bool resolve(size_t unreadBytes);
  // Returns the limit that made resolve() give up, if one did.
  Limit exceeded() const { return exceeded_; }

  void report(Span span, bool isEmpty);

 private:
  void applyRules(const std::vector<AttributeRule>& rules);
  void collapseSpaces(Text& value);
  bool bindDeclarations();
  bool checkPrefixes();
  bool dropExpandedDuplicates();
  bool checkLimits(size_t unreadBytes);
  bool countNames();
  bool count(const Name& name);
  bool tolerate(XML_Error fault);
  bool within(Limit limit, bool isKept);
  template <typename Unwanted>
  void dropAttributes(Unwanted isUnwanted);

  Document& document_;
  Name& name_;
  std::vector<Attribute>& attributes_;
  std::vector<XML_Error>* const faults_;
  uint32_t bindings_ = 0;
  size_t defaults_ = 0;
  uint64_t addedBytes_ = 0;
  std::vector<const Name*> droppedNames_;
  Limit exceeded_ = Limit::None;
};

}  // namespace expat_sax
