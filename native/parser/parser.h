// Drives expat through one document after another, and leaves its events in a batch. It knows
// nothing of Node, and never calls out: whenever it needs something, it returns.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "parser/entity.h"
#include "lane/fast_lane.h"
#include "util/key_source.h"
#include "document/recorder.h"

namespace expat_sax {

enum class Feed {
  More,
  Eager,  // also deliver the run of text that is still open
  Flush,  // also scan an unfinished token again, however long it is
  Final,
};

// What to do once the batch has been delivered.
enum class Status {
  NeedsInput,  // feed()
  Suspended,   // resume(), or first enterEntity() if the batch ends with ExternalEntity
  Finished,    // resume() if that was an external entity, else end()
  Failed,      // end(); the batch ends with Error
};

class Parser {
 public:
  Parser(bool namespaces, const SipKey& secret);
  ~Parser();

  void begin(const Settings& settings);
  Status feed(std::string_view utf8, Feed mode);
  Status resume();

  // From here on the input is content: text, and any number of elements.
  void openFragment();

  // Until it is Finished, feed() takes the external entity. What that declares reports `id`.
  void enterEntity(int32_t id);

  // Names and replacement texts for undeclared entities, each ended by a zero byte.
  void setEntities(std::string_view table);

  // Gives the document up. Returns whether the parser holds little enough to be worth keeping.
  bool end();

  Batch& batch() { return recorder_.batch(); }
  const NameTable& names() { return recorder_.names(); }
  InputWindow& window();

 private:
  friend struct Callbacks;

  struct ExternalEntity {
    ExpatPointer expat;
    Entity entity;
    ExternalEntity(ExpatPointer parser, Entity::Kind kind)
        : expat(std::move(parser)), entity(expat.get(), kind) {}
  };

  struct Failure {
    int32_t code;  // as in Event::Error
    int32_t offset;
  };

  void require(bool condition) const;
  void checkUnfinishedTag();
  bool mayMeetParameterEntity();
  template <typename Step>
  Status attempt(Step step);
  Status conclude(XML_Status status);
  Status fail(Failure failure);
  bool isInsideJunk(Failure failure);
  void recoverTextBefore(int32_t errorOffset);

  KeySource keys_;
  Recorder recorder_;
  FastLane lane_;
  std::unordered_map<std::string, std::string> entityTable_;

  ExpatPointer expat_;
  std::optional<Entity> document_;
  std::vector<std::unique_ptr<ExternalEntity>> externals_;
  std::unique_ptr<ExternalEntity> offered_;  // reported, and not yet entered
  Entity* current_ = nullptr;

  Status status_ = Status::Failed;
  std::vector<Feed> modes_;  // of the last feed() of each open entity
  std::optional<Failure> failure_;
  uint64_t bytesFed_ = 0;
  int32_t lastEventEnd_ = 0;
  bool isOverSize_ = false, isXml11_ = false, sawDoctype_ = false, inContent_ = false;
  enum class Fragment { No, Opening, Open } fragment_ = Fragment::No;
};

}  // namespace expat_sax
