// A call that can stop halfway and be continued.
//
// Expat wants a parameter entity parsed before its callback returns, and cannot be suspended inside
// one; JavaScript may need turns of its event loop to fetch the entity. So such a call into expat
// gets a thread for its stack. The two threads take turns and never run at once.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace expat_sax {

class Coroutine {
 public:
  // Returns once the task has yielded or finished. The task must not throw.
  void start(std::function<void()> task);
  void resume();
  bool isUnfinished() const { return isUnfinished_; }

  // For the task. Returns false if it is to give up, after which it must not wait for anything.
  bool yield();

  // Lets an unfinished task give up, and waits for it.
  void cancel();
  ~Coroutine() { cancel(); }

 private:
  enum class Turn { Caller, Task, Finished };

  void pass(Turn turn);
  void waitWhile(Turn turn);

  std::thread thread_;
  std::mutex mutex_;
  std::condition_variable turnChanged_;
  Turn turn_ = Turn::Caller;
  bool isUnfinished_ = false, isCancelled_ = false;
};

}  // namespace expat_sax
