#pragma once

// Checks of what an internal function relies on: sizes that fit, indices in range, and pieces that line up.
//
// They find faults of the library, and not those of its user, whose arguments are always checked. So they are
// compiled only if CATRSM_CHECK_PRECONDITIONS is defined, as it is in the tests.

#include <cstdio>
#include <cstdlib>

namespace catrsm::detail {

/// Reports a broken precondition, and aborts. An exception on one rank could leave the others waiting.
[[noreturn]] inline void precondition_failed(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: catrsm's precondition failed: %s\n", file, line, condition);
  std::abort();
}

}  // namespace catrsm::detail

#ifdef CATRSM_CHECK_PRECONDITIONS
#define CATRSM_EXPECTS(...)             \
  ((__VA_ARGS__) ? static_cast<void>(0) \
                 : ::catrsm::detail::precondition_failed(#__VA_ARGS__, __FILE__, __LINE__))
#else
// The condition is not evaluated, but it must still compile, and its variables count as used.
#define CATRSM_EXPECTS(...) static_cast<void>(sizeof(static_cast<bool>(__VA_ARGS__)))
#endif
