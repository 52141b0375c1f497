#include "expat/coroutine.h"

#include <chrono>

namespace expat_sax {

void Coroutine::start(std::function<void()> task) {
  turn_ = Turn::Caller;
  thread_ = std::thread([this, task = std::move(task)] {
    waitWhile(Turn::Caller);
    task();
    pass(Turn::Finished);
  });
  isUnfinished_ = true;
  isCancelled_ = false;
  resume();
}

void Coroutine::resume() {
  pass(Turn::Task);
  waitWhile(Turn::Task);
  isUnfinished_ = turn_ != Turn::Finished;
  if (!isUnfinished_) thread_.join();
}

bool Coroutine::yield() {
  if (isCancelled_) return false;
  pass(Turn::Caller);
  waitWhile(Turn::Caller);
  return !isCancelled_;
}

void Coroutine::cancel() {
  if (!isUnfinished()) return;
  isCancelled_ = true;
  resume();
}

void Coroutine::pass(Turn turn) {
  const std::lock_guard<std::mutex> lock(mutex_);
  turn_ = turn;
  turnChanged_.notify_one();
}

void Coroutine::waitWhile(Turn turn) {
  std::unique_lock<std::mutex> lock(mutex_);
  // Plain wait() would tie a prebuild to the libstdc++ of GCC 12 and later.
  while (turn_ == turn) turnChanged_.wait_for(lock, std::chrono::hours(1));
}

}  // namespace expat_sax
