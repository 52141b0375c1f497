// Runs expat for one entity, on whatever the fast lane declines.
//
// The obvious design would give expat every byte. Here expat sees only the tokens that the lane has
// declined, so it would not know which elements are open, or which prefixes are bound. Before each
// turn it therefore "catches up": it reads markup that we make up, and its callbacks ignore that.
//
// For <a xmlns:p="u"><b/><c>&e;</c></a>, where only the reference is declined:
//
//   The lane takes   <a xmlns:p="u"><b/><c>
//   Expat is told    <!----><a xmlns:p='u'><c>   (made up; the comment says that input came before)
//   Expat reads      &e;
//   The lane takes   </c></a>                    (expat hears of these only if it has another turn)
//
// The states, and what moves the driver between them:
//
//   From        Cause                                                  To
//   Idle        readPiece(), which catches up first                    Reading
//   Reading     The piece ends between two tokens                      Idle
//   Reading     It ends in a token, a CDATA section or the DOCTYPE     Reading
//   Reading     The batch is full, or an external entity is needed     Suspended
//   Suspended   resume()                                               Reading
//   Reading     A token after the root, with multiple documents        StoppedAfterRoot
//   Reading     The input has ended                                    Finished
//
// readDeclaration() and readReference() give expat one whole token, and go from Idle back to Idle
// or to Suspended. An error changes no state: it sets Document::failure, which ends the parse.
//
// What must hold:
// - No other tokenizer consumes input unless the driver is Idle.
// - Made-up markup adds nothing to the batch, and the input can never close a made-up element.
// - Expat's totals of amplification equal the Document's whenever expat starts to parse.
// - While expat is suspended, the window keeps every byte that expat has been given.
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
  // Returns what a reference stands for in an attribute value. The unknown entities that expat
  // meets on the way are held until reportUnknownEntities(), which the caller must call after the
  // tag.
  std::string_view expandInValue(std::string_view reference);
  void reportUnknownEntities(Span span);

  // Brings the totals of the guard against amplification up to date, in expat and in the Document.
  void exchangeTotals();

  bool hasPendingEntity() const { return pendingEntity_.expat != nullptr; }
  PendingEntity takePendingEntity() { return std::move(pendingEntity_); }

  // Returns how much of the window the batch may refer to.
  int32_t lastEventEnd() const { return lastEvent_.to; }
  void slide(int32_t count);

 private:
  friend struct Callbacks;

  // What expat was given last. It decides how far the window is consumed afterwards.
  enum class Input {
    Piece,       // Input that may end inside a token.
    LastPiece,   // The end of the input, with no bytes.
    WholeToken,  // One token from the RecoveryTokenizer, which may differ from the input.
    MadeUp,      // Markup that is not in the input, and makes no events.
  };
  // What expat has seen of the DOCTYPE. These only move downwards.
  enum class Doctype {
    NotSeen,
    MayBeInInput,  // It has been given the keyword, but has not reported a DOCTYPE yet.
    Implied,       // It is reading one that we have made up, to have it ask for the supplied DTD.
    Seen,
  };
  // What expat takes for the root element.
  enum class Root {
    NotSeen,
    Seen,     // The document's own root, or a made-up one if that has ended.
    Wrapper,  // A made-up element that is never closed, so that any content is allowed at the top.
  };
  // Where catching up leaves expat.
  enum class Goal {
    WhereDocumentIs,
    InContent,  // Also before the root, expat must be inside an element to read a reference.
  };

  struct KnownElement {
    const Name* name;
    uint64_t tag;
  };
  struct UnknownEntity {
    // Dropped and Kept are for an entity that an unread DTD may declare, and the others for
    // `recover`.
    enum class Treatment { Dropped, Kept, Html, Repaired };
    std::string name;
    Treatment treatment;
  };

  // These four are in catch_up.cc.
  bool catchUp(Goal goal);
  bool create();
  void describeProlog(std::string& markup);
  void describeElements(std::string& markup, Goal goal);

  int32_t pieceEnd() const;
  void checkUnfinishedTag();
  void parse(std::string_view bytes, int32_t end, Input input);
  void parseMadeUp(std::string_view markup);
  bool load(std::string_view bytes, int& size);
  void applyXmlVersion();
  template <typename Call>
  void run(Call call);
  void noteDoctypeKeyword();
  bool mayMeetParameterEntity() const;
  std::string_view unparsedInput() const { return window_.source({window_.consumed(), givenTo_}); }
  void afterCall();
  bool isOnlyWrapperOpen() const;
  void reportError();
  void advance();
  void restoreTextBefore(int32_t errorOffset);
  bool isInsideJunk(int32_t errorOffset) const;

  // The callbacks use these. Expat has two ways to wait: it can be suspended between two tokens,
  // but inside a parameter entity only its whole Coroutine can pause. suspend() takes effect after
  // the current token, where expat allows it. pause() returns only after resume(), and with false
  // if the parse has been given up instead.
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
  // The latest entity that expat has not found, for the message of an error.
  std::string undeclaredEntity_;
  // The result of expandInValue(), and a name that is being joined with its prefix.
  std::string expandedValue_, joinedName_;
  // Expat holds pointers to these after findEntity() has returned.
  std::string suppliedName_, suppliedText_;

  // The order matters, because each of these must be destroyed while the one before it still
  // exists.
  ExpatPointer expat_;
  std::unique_ptr<Coroutine> coroutine_;
  PendingEntity pendingEntity_;
};

}  // namespace expat_sax
