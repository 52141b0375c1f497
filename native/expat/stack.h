// A call stack of its own for one task. It is a thread in the addon, and is made by
// Asyncify in WebAssembly.
#pragma once

#include <functional>
#include <memory>

namespace expat_sax {

class Stack {
 public:
  // The task must not throw, and must have returned before the Stack goes.
  explicit Stack(std::function<void()> task);
  ~Stack();

  // Runs the task until it leaves or returns, and says whether it has returned.
  bool enter();
  // The task calls this to return to the caller. It comes back at the next enter().
  void leave();

 private:
  struct State;
  const std::unique_ptr<State> state_;
};

}  // namespace expat_sax
