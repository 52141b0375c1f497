// Reads one input after another, and leaves its events in a batch. It offers each token to the fast
// lane; what that declines goes to expat, or with `recover` to the recovery tokenizer. It knows
// nothing of JavaScript, and never calls out: whenever it needs something, it returns.
//
// Each call returns a Status, which says what may be called next. While an external entity is read,
// that is the current Entity, with its own window and ExpatDriver; the Document is shared.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "document/document.h"
#include "lane/fast_lane.h"
#include "parser/entity.h"
#include "recovery/tokenizer.h"
#include "selection/selector.h"

namespace expat_sax {

// Tells the caller what to do once the batch has been delivered.
enum class Status {
  NeedsInput,  // Call feed().
  Suspended,   // Call resume(), or first enterEntity() if the batch ends with ExternalEntity.
  Finished,    // Call resume() if that was an external entity, and otherwise end().
  Failed,      // Call end(). The batch ends with Error.
  Misused,     // The call was out of turn, and has done nothing.
};

class Parser {
 public:
  explicit Parser(ThreadState& thread);
  ~Parser() { end(); }

  // Drops the last input, if end() has not.
  void begin();
  Status feed(std::string_view utf8, Feed mode);
  Status resume();

  // Until it is Finished, feed() takes the external entity. What that declares reports `id`.
  bool enterEntity(int32_t id, bool wasReadBefore);

  // The selection holds from the next begin() on. An empty one keeps every event.
  void select(std::string_view packed);

  // Goes on as if the input so far had led to this place, with so much expanded. Returns false
  // unless all of that input has been consumed.
  bool moveTo(const Position& position, uint64_t byteIndex, uint64_t expansion);
  // Needs Switch::TrackExpansion, but for the end of the batch.
  uint64_t expansionAt(int32_t offset) const;

  // Gives up the memory that only the last batch needed, which must have been delivered.
  void trim();
  void end();
  // Whether trim(), or at the end of the input end(), would free much.
  bool holdsMuchMemory() const;

  Document& document() { return document_; }
  InputWindow& window() { return current_->window; }
  // The part of the window that the batch refers to.
  std::string_view source() const;
  bool hasOwnSource() const { return selector_ && selector_->ownSource(); }
  // Whether the next input is read by the rules of XML 1.1.
  bool readsXml11() const;

 private:
  // Who reads the next token.
  enum class Tokenizer {
    Expat,     // Expat is in the middle of something, or the entity is a part of the DTD.
    FastLane,  // What the lane declines goes to expat, or under `recover` to the RecoveryTokenizer.
    // The parser looks at these tokens itself first, because each may change the phase.
    FragmentStart,
    BeforeSuppliedDtd,
    BetweenDocuments,
  };

  template <typename Start>
  Status makeBatch(Start start);
  void slide();
  void noteExpansion();
  void countInput(size_t bytes);
  void leaveEntity();
  Status run();
  Tokenizer nextTokenizer() const;
  Step step();
  Step readWithFastLane();
  Step readFragmentStart();
  Step readBeforeSuppliedDtd();
  Step readBetweenDocuments();
  Step readDeclinedToken();
  FastLane::Stop offerOneToken();
  bool expatTakesAll() const { return !usesLane_ && !document_.has(Switch::TrackExpansion); }
  bool isComplete() const;
  Status awaitInput();
  Status reportFailure();

  Document document_;
  Entity main_;
  std::vector<std::unique_ptr<Entity>> externals_;
  Entity* current_ = &main_;
  std::unique_ptr<RecoveryState> recovery_;
  std::unique_ptr<Selector> selector_;
  // The total of expansion at the start of the batch, and after each token that has added to it.
  struct Expansion {
    int32_t offset;
    uint64_t total;
  };
  std::vector<Expansion> expansions_ = {{0, 0}};

  Status status_ = Status::Failed;
  uint64_t bytesFed_ = 0;
  bool isBegun_ = false, usesLane_ = false, isOverSize_ = false, isFinished_ = false;
  bool hasReadSuppliedDtd_ = false;
};

}  // namespace expat_sax
