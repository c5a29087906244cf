#pragma once

// An object of which each thread has its own, and which is safe to ask for at any time.
//
// A plain thread_local object would not be. The main thread's are destroyed before the program's static
// objects are, and a destructor of those, or a handler of atexit, may still call catrsm.

#include <utility>

namespace catrsm::detail {

/// Returns the calling thread's object of type T, which is made on first use and destroyed when the thread
/// ends. A call that comes after that gets a new one, which is never destroyed.
template <class T>
T& per_thread() {
  thread_local T* object = nullptr;
  if (object == nullptr) {
    struct Owner {
      ~Owner() { delete std::exchange(object, nullptr); }
    };
    thread_local const Owner owner;
    object = new T();
  }
  return *object;
}

}  // namespace catrsm::detail
