// Runs expat for one entity, on whatever the fast lane declines.
//
// The expat parser is made when it is first needed. Before each turn it catches up: it reads
// made-up markup that brings it to where the document stands, and its callbacks ignore that markup.
// Then it reads the input a piece at a time, until a piece ends between two tokens and the lane can
// go on.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "batch/input_window.h"
#include "document/document.h"
#include "expat/coroutine.h"
#include "expat/expat_api.h"

namespace expat_sax {

enum class EntityKind { Document, General, Parameter };

// An external entity that has been reported to JavaScript, and not yet entered.
struct PendingEntity {
  ExpatPointer expat;
  EntityKind kind = EntityKind::Document;
  bool isSuppliedDtd = false;
};

class ExpatDriver {
 public:
  enum class State {
    Idle,              // Expat stands between two tokens, so another tokenizer may read the next.
    Reading,           // Expat is inside a token, a CDATA section or the DOCTYPE, and must go on.
    Suspended,         // The batch is full, or an external entity is needed. Call resume().
    StoppedAfterRoot,  // Another document may follow, which takes a new parser.
    Finished,
  };

  // The document itself has an empty `pending`. What an external entity declares carries its `id`.
  ExpatDriver(Document& document, InputWindow& window, PendingEntity pending, int32_t id);
  ExpatDriver(const ExpatDriver&) = delete;

  State state() const { return state_; }
  EntityKind kind() const { return kind_; }
  // How many elements were open when the entity began. The entity may not close those.
  size_t baseDepth() const { return baseDepth_; }
  bool isInUse() const { return expat_ != nullptr; }
  const std::string& undeclaredEntity() const { return undeclaredEntity_; }

  // Gives expat the pending input up to the likely end of a token, or all of it with `takesAll`.
  Step readPiece(bool isFinal, bool takesAll);
  void resume();

  // The rest of these serve the RecoveryTokenizer, which hands expat only whole tokens.
  // Expat reads `token` in place of the input up to `end`.
  void readDeclaration(std::string_view token, int32_t end);
  void readReference(int32_t end);
  void readMadeUp(std::string_view markup);
  // Makes expat ask for the supplied DTD in a document that has no DOCTYPE.
  void implyDoctype();
  // Returns what a reference stands for in an attribute value. Report unknown entities after the
  // tag.
  std::string_view expandInValue(std::string_view reference);
  void reportUnknownEntities(Span span);

  // Brings the totals of the guard against amplification up to date, in expat and in the Document.
  void syncTotals();

  bool hasPendingEntity() const { return pendingEntity_.expat != nullptr; }
  PendingEntity takePendingEntity() { return std::move(pendingEntity_); }

  // Returns how much of the window the batch may refer to.
  int32_t lastEventEnd() const { return lastEvent_.to; }
  void slide(int32_t count);

 private:
  friend struct Callbacks;

  // What expat was given last.
  enum class Input { Piece, LastPiece, WholeToken, MadeUp };
  // What expat has seen of the DOCTYPE, and of the root element.
  enum class Doctype { NotSeen, MayBeInInput, Implied, Seen };
  enum class Root { NotSeen, Seen, Wrapper };

  struct KnownElement {
    const Name* name;
    uint64_t tag;
  };
  struct UnknownEntity {
    enum class Treatment { Dropped, Kept, Html, Repaired };
    std::string name;
    Treatment treatment;
  };

  // These four are in catch_up.cc.
  bool catchUp(bool needsContent);
  bool create();
  void describeProlog(std::string& markup);
  void describeElements(std::string& markup, bool needsContent);

  int32_t pieceEnd() const;
  void checkUnfinishedTag();
  void parse(std::string_view bytes, int32_t end, Input input);
  void parseMadeUp(std::string_view markup);
  bool load(std::string_view bytes, int& size);
  template <typename Call>
  void run(Call call);
  bool mayMeetParameterEntity();
  void afterCall();
  bool reportError();
  void advance();
  void restoreTextBefore(int32_t errorOffset);
  bool isInsideJunk(int32_t errorOffset) const;

  // The callbacks use these. suspend() takes effect after the current token, where expat allows it.
  // pause() returns only after resume(), and with false if the parse has been given up instead.
  void suspend();
  bool isPaused() const { return coroutine_ && coroutine_->isUnfinished(); }
  bool pause() { return isPaused() && coroutine_->yield(); }
  void abort() { XML_StopParser(expat_.get(), XML_FALSE); }
  Span currentSpan() const;

  Document& document_;
  InputWindow& window_;
  const EntityKind kind_;
  const size_t baseDepth_;

  State state_ = State::Idle;
  Input input_ = Input::Piece;
  XML_Status status_ = XML_STATUS_OK;
  // How many bytes expat has been given, and where in the window they end.
  uint64_t givenBytes_ = 0;
  int32_t givenTo_ = 0;
  Span lastEvent_ = {0, 0};

  // These describe the document as expat knows it.
  Doctype doctype_ = Doctype::NotSeen;
  Root root_ = Root::NotSeen;
  std::vector<KnownElement> knownElements_;

  uint32_t bindingsInTag_ = 0;
  std::vector<UnknownEntity> unknownEntities_;
  std::string undeclaredEntity_, scratch_, suppliedName_, suppliedText_;

  // The order matters, because each of these must be destroyed while the one before it still
  // exists.
  ExpatPointer expat_;
  std::unique_ptr<Coroutine> coroutine_;
  PendingEntity pendingEntity_;
};

}  // namespace expat_sax
