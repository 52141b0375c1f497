// The caller's thread and the task's take turns, and never run at once.
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "expat/stack.h"

namespace expat_sax {

struct Stack::State {
  enum class Turn { Caller, Task, Finished };

  void pass(Turn next) {
    const std::lock_guard<std::mutex> lock(mutex);
    turn = next;
    turnChanged.notify_one();
  }

  void waitWhile(Turn other) {
    std::unique_lock<std::mutex> lock(mutex);
    // Plain wait() would tie a build to the libstdc++ of GCC 12 and later.
    while (turn == other) turnChanged.wait_for(lock, std::chrono::hours(1));
  }

  std::thread thread;
  std::mutex mutex;
  std::condition_variable turnChanged;
  Turn turn = Turn::Caller;
};

Stack::Stack(std::function<void()> task) : state_(std::make_unique<State>()) {
  state_->thread = std::thread([state = state_.get(), task = std::move(task)] {
    state->waitWhile(State::Turn::Caller);
    task();
    state->pass(State::Turn::Finished);
  });
}

Stack::~Stack() { state_->thread.join(); }

bool Stack::enter() {
  state_->pass(State::Turn::Task);
  state_->waitWhile(State::Turn::Task);
  return state_->turn == State::Turn::Finished;
}

void Stack::leave() {
  state_->pass(State::Turn::Caller);
  state_->waitWhile(State::Turn::Caller);
}

}  // namespace expat_sax
