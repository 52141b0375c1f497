// One stream of input, the document or an external entity, and the expat parser that reads it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "expat/coroutine.h"
#include "expat/expat_api.h"
#include "batch/input_window.h"

namespace expat_sax {

class Entity {
 public:
  enum class Kind { Document, General, Parameter };

  // Whoever made `expat` frees it, after the Entity.
  Entity(XML_Parser expat, Kind kind);

  XML_Parser expat() const { return expat_; }
  Kind kind() const { return kind_; }
  InputWindow& window() { return window_; }

  // Has expat read `markup` before the next input, without it counting in any position.
  void inject(std::string_view markup);

  // Moves the window past what expat is done with.
  void dropConsumed(Span* openRun);

  // Whether to hold `input` back, because expat would only scan a long unfinished token once more.
  bool shouldDefer(std::string_view input) const;
  void defer(std::string_view input) { deferred_ += input; }

  // Puts the deferred input and `input` into expat's buffer.
  void load(std::string_view input);

  // Parses what was loaded, or goes on after suspend(). With `ownStack`, on a Coroutine.
  XML_Status parse(bool isFinal, bool ownStack);
  XML_Status resume(bool ownStack);

  // For callbacks. suspend() takes effect after the current token, where expat allows it; pause()
  // returns only after resume(), and with false if the parse has been given up instead.
  void suspend();
  bool pause();
  void abort() { XML_StopParser(expat_, XML_FALSE); }

  // The current event's bytes; after a parse, the place where expat stopped.
  Span currentSpan() const;

  // The bytes of the unfinished token, and those deferred behind it.
  size_t unparsedBytes() const { return window_.size() - consumed_ + deferred_.size(); }
  int32_t consumed() const { return consumed_; }

 private:
  template <typename Call>
  XML_Status run(bool ownStack, Call call);
  XML_Status settle();

  XML_Parser expat_;
  Kind kind_;
  InputWindow window_;
  std::string injected_, deferred_;
  uint64_t injectedBytes_ = 0, rescannedBytes_ = 0;
  int loaded_ = 0;
  int32_t consumed_ = 0;
  XML_Status status_ = XML_STATUS_OK;
  Coroutine coroutine_;  // last, so that it is cancelled while the rest still stands
};

}  // namespace expat_sax
