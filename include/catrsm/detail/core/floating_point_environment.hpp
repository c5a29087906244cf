#pragma once

// Temporary changes to a thread's floating-point traps, flags and rounding mode.
//
// A program may have asked for a signal on overflow, or may round in some other direction. The classes here
// set that aside for one scope, and then restore it.

#include <cfenv>

namespace catrsm::detail {

/// Returns the floating-point exceptions that trap on this thread, as a set of bits such as FE_OVERFLOW.
/// Standard C++ cannot ask this, so on an unknown platform it returns none.
inline int enabled_traps() {
#if defined(__x86_64__) && defined(__GNUC__)
  // The C library would read the x87 unit's register, but a program may have set only the vector unit's,
  // MXCSR. Its flags are at the same bits as in <cfenv>, and the bit that masks a flag's trap lies 7 places
  // higher.
  constexpr unsigned flag_to_mask_shift = 7;
  const unsigned unmasked = ~__builtin_ia32_stmxcsr() >> flag_to_mask_shift;
  return static_cast<int>(unmasked) & FE_ALL_EXCEPT;
#elif defined(__GLIBC__)
  return fegetexcept();
#else
  return 0;
#endif
}

/// While this object lives, the thread's arithmetic sets off no floating-point trap. Afterwards, the
/// exception flags are as they were before. It is for work that may be thrown away, such as an inverse that
/// fails its check of accuracy, whose overflows should not reach the caller.
class QuietArithmetic {
 public:
  /// If `is_needed` is false, the object does nothing.
  explicit QuietArithmetic(bool is_needed = true) {
    if (!is_needed) return;
    const int traps = enabled_traps();
    must_restore_ = std::feholdexcept(&callers_environment_) == 0;
    if (must_restore_) suspended_on_this_thread() |= traps;
  }
  QuietArithmetic(const QuietArithmetic&) = delete;
  QuietArithmetic& operator=(const QuietArithmetic&) = delete;
  ~QuietArithmetic() {
    if (must_restore_) std::fesetenv(&callers_environment_);
    suspended_on_this_thread() = suspended_before_;
  }

  /// Returns the caller's traps that are now switched off on this thread. They are still on in any thread
  /// that inherited them earlier, such as a BLAS's.
  static int suspended_traps() { return suspended_on_this_thread(); }

 private:
  static int& suspended_on_this_thread() {
    thread_local int traps = 0;
    return traps;
  }

  std::fenv_t callers_environment_{};
  bool must_restore_ = false;
  int suspended_before_ = suspended_on_this_thread();  ///< The traps that enclosing scopes have suspended.
};

/// While this object lives, the thread rounds to nearest and keeps subnormal numbers. So an IEEE 754
/// operation gives the same bits as on any other rank. Afterwards, the floating-point exceptions that arose
/// meanwhile are raised in the caller's environment.
class StandardRounding {
 public:
  StandardRounding() {
    std::fegetenv(&callers_environment_);
    std::fesetenv(FE_DFL_ENV);
  }
  StandardRounding(const StandardRounding&) = delete;
  StandardRounding& operator=(const StandardRounding&) = delete;
  ~StandardRounding() { std::feupdateenv(&callers_environment_); }

 private:
  std::fenv_t callers_environment_{};
};

}  // namespace catrsm::detail
