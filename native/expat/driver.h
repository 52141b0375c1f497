// Expat, for one entity: the judge of whatever the fast lane declines.
//
// It is made when it is first needed. Before each turn it catches up: it reads made-up markup that
// brings it to where the document stands, with its callbacks muted. Then it reads the input a piece
// at a time, until a piece ends between two tokens and the lane can go on.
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

// An external entity that has been reported, and not yet entered.
struct PendingEntity {
  ExpatPointer expat;
  EntityKind kind = EntityKind::Document;
  bool isSuppliedDtd = false;
};

class ExpatDriver {
 public:
  // The document's own offer is empty. What an external entity declares is reported with its `id`.
  ExpatDriver(Document& document, InputWindow& window, PendingEntity pending, int32_t id);
  ExpatDriver(const ExpatDriver&) = delete;

  EntityKind kind() const { return kind_; }
  // The elements that were open when the entity began.
  size_t baseDepth() const { return baseDepth_; }
  bool isInUse() const { return expat_ != nullptr; }
  bool hasTurn() const { return hasTurn_; }
  bool isSuspended() const { return isSuspended_; }
  bool isFinished() const { return isFinished_; }
  // It has stopped at the end of the root, because another document may follow.
  bool isRetired() const { return isRetired_; }
  const std::string& undeclaredEntity() const { return undeclaredEntity_; }

  // Reads the next piece of the pending input, or all of it. Returns false if there is none.
  bool readPiece(bool isFinal, bool keepsTurn);
  void resume();

  // For the recovery tokenizer: gives the supplied DTD a place in a document that has no DOCTYPE.
  void implyDoctype();

  // For the recovery tokenizer, whose tokens are whole: expat reads `token` in place of the input
  // up to `end`.
  void readDeclaration(std::string_view token, int32_t end);
  void readReference(int32_t end);
  void readMuted(std::string_view token);
  // What a reference stands for in an attribute value. Report the unknown entities after the tag.
  std::string_view expandInValue(std::string_view reference);
  void reportUnknownEntities(Span span);

  // Brings the totals of the guard against amplification up to date, in expat and in the Document.
  void syncTotals();

  bool hasPendingEntity() const { return pendingEntity_.expat != nullptr; }
  PendingEntity takePendingEntity() { return std::move(pendingEntity_); }

  // How much of the window the batch may refer to.
  int32_t lastEventEnd() const { return lastEvent_.to; }
  void slide(int32_t count);

 private:
  friend struct Callbacks;

  struct KnownElement {
    const Name* name;
    uint64_t tag;
  };
  struct UnknownEntity {
    enum class Treatment { Dropped, Kept, Html, Repaired };
    std::string name;
    Treatment treatment;
  };

  // In catch_up.cc.
  bool catchUp(bool needsContent);
  bool create();
  void describeProlog(std::string& markup);
  void describeElements(std::string& markup, bool needsContent);

  int32_t pieceEnd(bool keepsTurn) const;
  void checkUnfinishedTag();
  void give(std::string_view bytes, int32_t end, bool isFinal);
  void inject(std::string_view markup);
  bool load(std::string_view bytes, int& size);
  template <typename Call>
  void run(Call call);
  bool mayMeetParameterEntity();
  void settle();
  void conclude();
  void recoverTextBefore(int32_t errorOffset);
  bool isInsideJunk(int32_t errorOffset) const;

  // For callbacks. suspend() takes effect after the current token, where expat allows it; pause()
  // returns only after resume(), and with false if the parse has been given up instead.
  void suspend();
  bool pause() { return coroutine_ && coroutine_->isUnfinished() && coroutine_->yield(); }
  void abort() { XML_StopParser(expat_.get(), XML_FALSE); }
  Span currentSpan() const;

  Document& document_;
  InputWindow& window_;
  const EntityKind kind_;
  const size_t baseDepth_;

  bool hasTurn_ = false, isSuspended_ = false, isFinished_ = false, isRetired_ = false;
  bool isMuted_ = false, isFinal_ = false, isWholeToken_ = false, maySeeDoctype_ = false;
  bool isDoctypeImplied_ = false;
  XML_Status status_ = XML_STATUS_OK;
  uint64_t givenBytes_ = 0;
  int32_t givenTo_ = 0;  // where in the window those bytes end
  Span lastEvent_ = {0, 0};

  // The document as expat knows it.
  bool knowsDoctype_ = false, knowsRoot_ = false, isWrapped_ = false;
  std::vector<KnownElement> knownElements_;

  uint32_t bindingsInTag_ = 0;
  std::vector<UnknownEntity> unknownEntities_;
  std::string undeclaredEntity_, scratch_, suppliedName_, suppliedText_;

  // In this order: each must go while the one before it still stands.
  ExpatPointer expat_;
  std::unique_ptr<Coroutine> coroutine_;
  PendingEntity pendingEntity_;
};

}  // namespace expat_sax
