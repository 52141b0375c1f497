#pragma once

#include <new>

namespace expat_sax {

// The core throws nothing, but the standard library does when memory runs out, and that must not
// unwind through expat. WebAssembly has no exceptions: there it traps, and the instance is dropped.
template <typename Action>
bool runsOutOfMemory(Action action) {
#ifdef __cpp_exceptions
  try {
    action();
  } catch (const std::bad_alloc&) {
    return true;
  }
#else
  action();
#endif
  return false;
}

}  // namespace expat_sax
