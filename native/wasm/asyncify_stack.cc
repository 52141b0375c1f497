// WebAssembly has one call stack. Binaryen's Asyncify pass rewrites the functions between enter()
// and leave() so that they can save their locals and return, and later be called back to where they
// were. What C++ keeps in linear memory stays put, on a stack that the task has to itself.
#include <cstddef>

#include "expat/stack.h"

#define ASYNCIFY(name) extern "C" __attribute__((import_module("asyncify"), import_name(name)))

ASYNCIFY("start_unwind") void startUnwind(void* locals);
ASYNCIFY("stop_unwind") void stopUnwind();
ASYNCIFY("start_rewind") void startRewind(void* locals);
ASYNCIFY("stop_rewind") void stopRewind();

asm(".globaltype __stack_pointer, i32");

namespace expat_sax {
namespace {

// Expat does not recurse, so its depth is fixed.
constexpr size_t kRoom = 32 << 10;

__attribute__((always_inline)) inline char* stackPointer() {
  char* pointer;
  asm volatile("global.get __stack_pointer\n local.set %0" : "=r"(pointer));
  return pointer;
}

__attribute__((always_inline)) inline void setStackPointer(char* pointer) {
  asm volatile("local.get %0\n global.set __stack_pointer" : : "r"(pointer) : "memory");
}

// The pass leaves enter() as it is, so the first call that it can rewind must be in another
// function.
__attribute__((noinline)) void call(const std::function<void()>& task) { task(); }

}  // namespace

struct Stack::State {
  std::function<void()> task;
  alignas(16) char frames[kRoom];
  alignas(16) char savedLocals[kRoom];
  char* top = frames + kRoom;
  // These are the next free byte, and the end.
  char* locals[2] = {savedLocals, savedLocals + kRoom};
  bool isAway = false;
};

Stack::Stack(std::function<void()> task) : state_(new State) { state_->task = std::move(task); }

Stack::~Stack() = default;

__attribute__((noinline)) bool Stack::enter() {
  State& state = *state_;
  char* const callers = stackPointer();
  setStackPointer(state.top);
  if (state.isAway) startRewind(state.locals);
  call(state.task);
  if (state.isAway) stopUnwind();
  setStackPointer(callers);
  return !state.isAway;
}

// It is called twice: to unwind, and again at the end of the rewinding.
__attribute__((noinline)) void Stack::leave() {
  State& state = *state_;
  state.isAway = !state.isAway;
  if (!state.isAway) return stopRewind();
  state.top = stackPointer();
  startUnwind(state.locals);
}

}  // namespace expat_sax
