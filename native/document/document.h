// The state of the document that is being read. The lane, expat and the recovery tokenizer take
// turns with it, so that any of them can go on where another has stopped. They report through it,
// but for the lane's hot loop, which writes to the batch itself and then brings this up to date.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "batch/batch.h"
#include "batch/repair.h"
#include "document/amplification.h"
#include "document/dtd.h"
#include "document/names.h"
#include "document/scope.h"
#include "document/settings.h"
#include "document/thread_state.h"

namespace expat_sax {

enum class Phase : uint8_t { Prolog, Doctype, Content, Epilog };

struct Failure {
  int32_t code;  // The value of the Error event.
  int32_t offset;
};

// What the prolog has said.
struct Prolog {
  bool hasXmlDeclaration = false, isStandalone = false, declaresXml11 = false;
  bool hasDoctype = false, hasExternalSubset = false, hasParameterReferences = false;
  // With parameter entities in its internal subset, a document can add declarations to the external
  // one.
  bool declaresParameterEntities = false;
  // Under `recover`, an entity before the root has put expat into content, past any DOCTYPE.
  bool hasExpandedEntity = false;
};

class Document {
 public:
  explicit Document(ThreadState& shared)
      : thread(shared), batch(shared.batch), names(shared, settings), amplification(settings) {}

  ThreadState& thread;
  Settings settings;
  Batch batch;
  Names names;
  Scope scope;
  Dtd dtd;
  std::shared_ptr<const EntityTable> entities;
  Prolog prolog;
  Amplification amplification;
  Phase phase = Phase::Prolog;
  bool isInCdata = false, hasLongUri = false;
  // Under `recover`, the byte index at which the last text outside the root ended, or else 0.
  uint64_t strayTextEnd = 0;
  std::optional<Failure> failure;

  void beginInput();
  void beginDocument();
  void endInput();

  bool has(Switch which) const { return settings.has(which); }
  bool isXml11() const { return prolog.declaresXml11 && has(Switch::Xml11); }

  // The first failure counts. These return false, for a caller to pass on.
  bool fail(int32_t code, int32_t offset);
  bool fail(Limit limit, int32_t offset) { return fail(-static_cast<int32_t>(limit), offset); }

  // Each fails, and returns false or null, if the document is over the limit.
  bool check(Limit limit, size_t amount, Span span) {
    return amount <= settings.count(limit) || fail(limit, span.from);
  }
  Name* countName(std::string_view text, Span span);

  // Whether input outside the root goes on with text there, so that whitespace is a part of it.
  bool continuesStrayText(uint64_t byteIndex) const {
    return batch.hasRun() || (byteIndex > 0 && byteIndex == strayTextEnd);
  }

  void xmlDeclaration(Span span, std::string_view version, std::string_view encoding,
                      int standalone);
  void startDoctype(Span span, std::string_view name, std::string_view publicId,
                    std::string_view systemId);
  void endDoctype(Span span);
  void cdata(Event startOrEnd, Span span);

  void startPrefixMapping(Span span, size_t binding);
  // Its attributes are those in ThreadState, with the defaults last. Its bindings are the Scope's
  // last.
  void startElement(Span span, Name& name, uint32_t bindings, size_t defaults);
  void endElement(Span span);

  // Reports a repair. `tag` is the Field that says what kind of text `subject` is.
  void repair(Repair kind, int32_t code, int32_t offset, int32_t tag, Text subject) {
    batch.quoteUpTo(subject.to);
    batch.add(Event::Repair, static_cast<int32_t>(kind) | code << 8, {offset, offset}, tag,
              subject);
  }
};

}  // namespace expat_sax
