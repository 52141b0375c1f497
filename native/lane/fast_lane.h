// Turns ordinary XML into events in one pass, 16 bytes at a time.
//
// The lane is offered the input before expat is. It takes the XML declaration, a DOCTYPE without
// declarations, tags, text, references to plain text, comments, instructions and CDATA sections. It
// never rejects anything: at whatever is unusual, over a limit or wrong it stops, and expat reads
// that token as if the lane did not exist.
//
// It has two paths. The loop in hot_loop.cc takes the commonest tokens with its state in registers.
// Whatever that leaves goes to takeToken(), which takes one token of any kind, and then back to the
// loop.
//
// What must hold:
// - A token is taken only if expat would accept it, with the same events and within the same
//   limits. When in doubt, decline: that costs only time.
// - A token that is not taken leaves no event and no binding behind, since expat reads it again.
// - The window ends in zero bytes, which stop every scan. So no scan compares its place with the
//   end, and only a stop at the end means that more input may help.
#pragma once

#include <cstddef>
#include <string_view>

#include "batch/input_window.h"
#include "document/document.h"

namespace expat_sax {

class FastLane {
 public:
  enum class Stop {
    NeedsInput,  // Nothing is wrong with the next token so far, but it is not complete.
    Declined,    // Another tokenizer must read the next token.
    Advanced,    // The lane has taken all that it should, and the Parser chooses who goes on.
  };

  // The entity cannot close the `baseDepth` elements that were open when it began.
  FastLane(Document& document, InputWindow& window, size_t baseDepth);

  // Takes tokens until it has to stop, the batch is full, or one of multiple documents has ended.
  Stop take();

  // Takes just the comment, instruction or whitespace outside the root at the start of the pending
  // input.
  Stop takeMisc();

 private:
  // In hot_loop.cc: the tokens that make up nearly all of a document. Where one of these returns
  // null, takeToken() takes the token.
  struct Loop;
  const char* takeCommonContent(const char* at);
  bool suitsHotLoop(const char* at) const;

  // Each of these returns the end of what it took, or else null, after it has set stop_.
  const char* takeToken(const char* at);
  const char* takeText(const char* at);
  const char* takeCdataText(const char* at);
  const char* takeStartTag(const char* tag);
  const char* takeEndTag(const char* tag);
  const char* takeComment(const char* start);
  const char* takeInstruction(const char* start);
  Name* takeName(const char*& at);

  // These are in prolog.cc.
  const char* takeXmlDeclaration(const char* start);
  const char* takeDoctype(const char* start);

  // Returns `reference` if the entity is not one of plain text.
  const char* copyEntity(const char* reference, char16_t*& target);
  auto entityCopier() {
    return [this](const char* at, char16_t*& target) { return copyEntity(at, target); };
  }
  auto entityCopierForText() {
    return [this](const char* at, char16_t*& target) {
      return document_.has(Switch::KeepTextPieces) ? at : copyEntity(at, target);
    };
  }

  // Each of these sets stop_, and returns null. The stop is NeedsInput if what stands at `at` could
  // still become right with more input.
  std::nullptr_t stopAt(const char* at);
  std::nullptr_t stopInText(const char* at);
  std::nullptr_t stopBefore(std::string_view expected, const char* at);
  std::nullptr_t stopFor(bool isUnfinished);
  std::nullptr_t decline() { return stopFor(false); }

  bool isShortEnough(const char* from, const char* to) const {
    return static_cast<size_t>(to - from) <= longestToken_;
  }
  // The most units of UTF-16 that the rest of the window can give, with room for one more Block.
  size_t maxTextUnits(const char* at) const;
  bool mayOverfillRun(const char* at) const;

  Document& document_;
  Batch& batch_;
  InputWindow& window_;
  const char* const end_;
  const size_t baseDepth_, longestToken_, maxAttributes_;
  Stop stop_ = Stop::Declined;
  // What entities have added in this turn. A token that is not taken must take its share back.
  size_t replacedBytes_ = 0;
};

}  // namespace expat_sax
