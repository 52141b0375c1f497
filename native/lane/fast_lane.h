// Turns ordinary XML into events in one pass, 16 bytes at a time.
//
// The lane is offered the input before expat is. It takes the XML declaration, a DOCTYPE without
// declarations, tags, text, references to plain text, comments, instructions and CDATA sections. It
// never rejects anything: at whatever is unusual, over a limit or wrong it stops, and expat reads
// that token as if the lane did not exist.
#pragma once

#include <cstddef>
#include <string_view>

#include "batch/input_window.h"
#include "document/document.h"

namespace expat_sax {

class FastLane {
 public:
  enum class Stop {
    Unfinished,  // Nothing is wrong so far, but it takes more input to go on.
    Declined,
    Paused,  // The batch is full, or the root has ended.
  };

  // The entity cannot close the `baseDepth` elements that were open when it began.
  FastLane(Document& document, InputWindow& window, size_t baseDepth);

  Stop take();

  // The comment, instruction or whitespace outside the root at the start of the pending input.
  Stop takeMisc();

 private:
  // In hot_loop.cc: the tokens that make up nearly all of a document. Where one of these returns
  // null, the general way takes the token.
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

  // Returns null, and notes whether only the end of the window stopped the scan at `at`.
  std::nullptr_t stopAt(const char* at);
  std::nullptr_t stopInText(const char* at);
  std::nullptr_t stopBefore(std::string_view expected, const char* at);
  std::nullptr_t stopFor(bool isUnfinished);

  bool isShortEnough(const char* from, const char* to) const {
    return static_cast<size_t>(to - from) <= longestToken_;
  }
  size_t maxTextUnits(const char* at) const;
  bool mayOverfillRun(const char* at) const;

  Document& document_;
  Batch& batch_;
  InputWindow& window_;
  const char* const end_;
  const size_t baseDepth_, longestToken_, maxAttributes_;
  Stop stop_ = Stop::Declined;
  size_t replacedBytes_ = 0;
};

}  // namespace expat_sax
