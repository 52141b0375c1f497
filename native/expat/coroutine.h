// A call that can stop halfway and be continued.
//
// Expat wants a parameter entity parsed before its callback returns, and cannot be suspended inside
// one; JavaScript may need turns of its event loop to fetch the entity. So such a call into expat
// gets a Stack of its own.
#pragma once

#include <functional>
#include <optional>

#include "expat/stack.h"

namespace expat_sax {

class Coroutine {
 public:
  // Lets an unfinished task give up, and waits for it.
  ~Coroutine() {
    isCancelled_ = true;
    if (isUnfinished()) resume();
  }

  // Both return once the task has yielded or finished. The task must not throw.
  void start(std::function<void()> task) {
    stack_.emplace(std::move(task));
    resume();
  }
  void resume() {
    if (stack_->enter()) stack_.reset();
  }

  bool isUnfinished() const { return stack_.has_value(); }

  // For the task. Returns false if it is to give up, after which it must not wait for anything.
  bool yield() {
    if (!isCancelled_) stack_->leave();
    return !isCancelled_;
  }

 private:
  std::optional<Stack> stack_;
  bool isCancelled_ = false;
};

}  // namespace expat_sax
