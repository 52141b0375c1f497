// Copies ordinary content from the input straight into the batch, in one pass.
//
// Expat offers the lane its input before each token. The lane takes text, references to plain
// text, comments, CDATA sections, and tags whose names expat has accepted before. It never
// rejects anything: at whatever is new, unusual, unfinished, over a limit or wrong it stops, and
// expat takes that token as if the lane did not exist.
//
// Expat must know which elements are open. So before it goes on, the lane sends it back through the
// start tags that are still open, and the Parser keeps those out of the batch.
#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "batch/batch.h"
#include "batch/input_window.h"
#include "document/recorder.h"
#include "expat/hooks.h"

namespace expat_sax {

class FastLane {
 public:
  explicit FastLane(Recorder& recorder) : recorder_(recorder) {}

  void reset();

  // Returns where expat is to go on.
  const char* take(const InputWindow& window, const char* token, TakenBytes& taken);

  // The element whose start tag expat is reading for the second time, if that is what it does.
  Name* replayedElement() const { return replayed_ > 0 ? open_[replayed_ - 1].name : nullptr; }

 private:
  struct OpenElement {
    Name* name;
    std::string_view startTag;
    size_t replacedBytes;  // in its attributes
  };

  // Each returns the end of what it took, or null to leave the token to expat.
  const char* takeAll(const char* at);
  const char* takeStartTag(const char* tag, Batch::Cursor& cursor);
  const char* takeAttribute(const char* at, Batch::Cursor& cursor);
  const char* takeEndTag(const char* tag, Batch::Cursor& cursor);
  const char* takeCommentOrCdata(const char* start, Batch::Cursor& cursor);
  Name* takeName(const char*& at);
  const char* takeEntity(const char* reference, char16_t*& target);

  auto entityTaker() {
    return [this](const char* at, char16_t*& target) { return takeEntity(at, target); };
  }

  Span spanOf(const char* from, const char* to) const {
    return {static_cast<int32_t>(from - begin_), static_cast<int32_t>(to - begin_)};
  }

  Recorder& recorder_;
  const char *begin_ = nullptr, *end_ = nullptr, *stop_ = nullptr;
  std::vector<OpenElement> open_;
  size_t replayed_ = 0;
  size_t depthLeft_ = 0, mostAttributes_ = 0;
  size_t replacedBytes_ = 0;
  uint64_t tag_ = 0;  // numbers the tags, to find an attribute that is given twice
};

}  // namespace expat_sax
