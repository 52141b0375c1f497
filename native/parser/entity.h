// One stream of input: the document, or an external entity.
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
  Eager,  // also deliver the run of text that is still open
  Flush,  // also have an unfinished token judged, however long it is
  Final,
};

class Entity {
 public:
  // `wasReadBefore`: it has been read before, so it multiplies the input.
  Entity(Document& document, PendingEntity pending, int32_t id, bool wasReadBefore);

  InputWindow window;
  std::optional<ExpatDriver> driver;  // never empty
  const bool wasReadBefore, isSuppliedDtd;
  Feed mode = Feed::More;
  // Where the window may slide to once the batch has been delivered.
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
