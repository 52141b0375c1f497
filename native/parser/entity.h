// Holds one stream of input, which is the document or an external entity.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "batch/input_window.h"
#include "document/document.h"
#include "expat/driver.h"

namespace expat_sax {

enum class Feed {
  More,
  Eager,  // The run of text that is still open is delivered too.
  Flush,  // An unfinished token is checked for errors too, however long it is.
  Final,
};

class Entity {
 public:
  // An entity that was read before counts as expansion, not as input.
  Entity(Document& document, PendingEntity pending, int32_t id, bool wasReadBefore);

  InputWindow window;
  std::optional<ExpatDriver> driver;  // It is never empty, but it can be replaced.
  const bool wasReadBefore, isSuppliedDtd;
  Feed mode = Feed::More;
  // The window may slide to this offset once the batch has been delivered.
  int32_t keepFrom = 0;

  bool isFinal() const { return mode == Feed::Final; }

  // These two are for the document's own entity, which serves one input after another.
  void reset();
  void replaceDriver();

  void slide();

  // Whether scanning the pending input would only find a long token unfinished once more.
  bool shouldDefer();
  void noteUnfinished();

 private:
  Document& document_;
  size_t unfinished_ = 0;
};

}  // namespace expat_sax
