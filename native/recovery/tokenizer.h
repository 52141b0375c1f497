// The tolerant tokenizer behind the option `recover`. It gets each token that the fast lane
// declines, reads it as XML5 or HTML would, reports a Repair for each fault, and hands back to the
// lane.
//
// Expat never sees a fault, so it never has to start again: it gets only the declarations that a
// probe has passed, and references to entities that are declared. Catching expat's errors and
// restarting it would be simpler, but would read the DTD again for each fault.
//
// A tokenizer lasts for one step. The Document says where it stands, and that chooses what it
// reads:
//
//   In a CDATA section     takeCdataText()
//   In the DOCTYPE         takeFromSubset(), a declaration at a time
//   At markup              takeMarkup()
//   At anything else       takeText(), through takeOutsideRoot() before and after the root
//   At the input's end     takeEnd(), which closes what is open
//
// What must hold:
// - The result does not depend on where the input is cut. Where the next bytes could change the
//   meaning of a token, the step needs input.
// - Faults are gathered by addFault(), and reported only once the token is known to be complete.
// - A limit is never repaired. It sets Document::failure, and the step counts as Advanced.
// - A fault has the code and the place that expat would give it. To learn those, a probe reads the
//   token after a short made-up context, such as "<a>" for content and "<a/>" for after the root.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "batch/input_window.h"
#include "document/document.h"
#include "expat/driver.h"
#include "recovery/open_names.h"
#include "recovery/probe.h"
#include "util/characters.h"

namespace expat_sax {

struct Fault {
  Repair repair;
  XML_Error code;
  const char* place;  // This is where expat would put the error.
  std::string_view subject;
};

struct WrittenAttribute {
  std::string_view name, value;
};

// Holds what must last from one token to the next.
struct RecoveryState {
  OpenNames openNames;
  // Whether the rest of a malformed declaration, which has been reported, is being passed over.
  bool isSkippingDeclaration = false;

  // These are kept only so that their memory is reused.
  std::vector<Fault> faults;
  std::vector<WrittenAttribute> attributes;
  std::vector<Attribute> readAttributes;
  std::string text;
};

class RecoveryTokenizer {
 public:
  RecoveryTokenizer(Document& document, InputWindow& window, ExpatDriver& driver,
                    RecoveryState& memory, bool isFinal);

  // Takes one token. Returns Step::NeedsInput if the token is not complete, and is then called
  // again.
  Step step();

  // Whitespace outside the root is no event, unless text follows it. So it must stay in the window.
  static int32_t keepFrom(const Document& document, const InputWindow& window);

 private:
  enum class Context { Text, Value };

  // Each take…() returns as step() does.
  Step takeMarkup(const char* start);
  Step takeEnd();
  Step takeOutsideRoot(const char* start);
  // Returns the end of a word, past the byte that follows it, or null if that needs more input.
  const char* endOfWord(const char* start) const;
  void addOutsideRootFault(const char* start, const char* end);
  void closeCutElements(const char* place);

  // In text.cc. Each read…() appends to the memory's text, and returns the end of what it read, or
  // null if that needs more input.
  Step takeText(const char* start);
  Step takeCdataText(const char* start);
  Step takeEntity(const char* reference, const char* end);
  void addText(const char* from, const char* to);
  const char* readPlain(const char* at, const char* stops);
  const char* readCharacter(const char* at);
  const char* readByte(const char* at);
  void readRaw(std::string_view bytes);
  void readValue(std::string_view bytes);

  // These are in references.cc.
  // `isForExpat` becomes true for an entity that only expat can expand. Nothing is appended then.
  const char* readReference(const char* reference, Context context, bool& isForExpat);
  const char* readCharacterReference(const char* reference);
  void readEntity(std::string_view reference, Context context, bool& isForExpat);
  const char* readBareAmpersand(const char* reference, const char* stop);

  // These are in tags.cc.
  Step takeStartTag(const char* tag);
  const char* scanAttributes(const char* at, bool& isEmpty);
  const char* scanAttribute(const char* at);
  Name* readName(std::string_view written);
  void checkName(std::string_view written);
  bool addAttributes(Span span);
  Step takeEndTag(const char* tag);
  Step takeCutTag(const char* tag);

  // These are in markup.cc.
  Step takeComment(const char* start);
  Step takeInstruction(const char* start);
  Step takeXmlDeclaration(const char* start);
  Step takeUnknownMarkup(const char* start);
  const char* find(const char* from, std::string_view terminator) const;
  Step reportMarkup(Event kind, const char* start, const char* end,
                    std::initializer_list<std::string_view> fields);

  // These are in doctype.cc.
  Step takeDoctype(const char* start);
  Step takeFromSubset(const char* start);
  Step takeDeclaration(const char* start);
  Step closeDoctype(const char* end);
  const char* scanDeclaration(const char* start, std::string_view stops) const;

  // Whether what stands at `at` may be only the start of `text`.
  bool awaits(std::string_view text, const char* at) const {
    return !isFinal_ && isStartOf(text, between(at, end_));
  }
  bool awaitsCharacter(const char* at) const {
    return !isFinal_ && (at == end_ || isCutSequence(between(at, end_)));
  }
  // Fails the parse, and returns false, if a token is over limits.tokenBytes.
  bool isShortEnough(const char* start, const char* end);

  void addFault(Repair repair, XML_Error code, const char* place, std::string_view subject = {});
  // Notes the error that expat finds in `token` after `context`, or else a syntax error.
  void addFaultAsExpatWould(Repair repair, std::string_view context, std::string_view token);
  void reportFaults();

  Document& document_;
  InputWindow& window_;
  ExpatDriver& driver_;
  RecoveryState& memory_;
  std::string& text_;
  const char* const end_;
  const bool isFinal_;
};

}  // namespace expat_sax
