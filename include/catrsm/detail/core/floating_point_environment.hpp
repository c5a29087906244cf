// Changes to a thread's floating-point traps, flags and rounding, each of which lasts for one scope.
#pragma once

#include <cfenv>

namespace catrsm::detail {

/// The exceptions that trap on this thread, as a set of FE_OVERFLOW and its like. Standard C++ cannot ask
/// this.
inline int enabled_traps() {
#if defined(__x86_64__) && defined(__GNUC__)
  // The C library would read the x87 unit's register, but a program may have set only that of the vector
  // unit. In that, a mask stands 7 bits above its flag, and the flags are in the order of <cfenv>.
  constexpr unsigned flags_to_masks = 7;
  return static_cast<int>(~__builtin_ia32_stmxcsr() >> flags_to_masks) & FE_ALL_EXCEPT;
#elif defined(__GLIBC__)
  return fegetexcept();
#else
  return 0;
#endif
}

/// While it lives, this thread's arithmetic sets off no floating-point trap, and afterwards the flags are as
/// they were. It is for work that may be thrown away, whose overflows are none of the caller's business.
class QuietArithmetic {
 public:
  explicit QuietArithmetic(bool wanted = true) {
    if (!wanted) return;
    const int traps = enabled_traps();
    holds_ = std::feholdexcept(&callers_) == 0;
    if (holds_) suspended() |= traps;
  }
  QuietArithmetic(const QuietArithmetic&) = delete;
  QuietArithmetic& operator=(const QuietArithmetic&) = delete;
  ~QuietArithmetic() {
    if (holds_) std::fesetenv(&callers_);
    suspended() = suspended_before_;
  }

  /// The caller's traps that are off for now. They are still on in any thread that has inherited them.
  static int suspended_traps() { return suspended(); }

 private:
  /// Each thread has its own, like the environment that it describes.
  static int& suspended() {
    thread_local int traps = 0;
    return traps;
  }

  std::fenv_t callers_{};
  bool holds_ = false;
  int suspended_before_ = suspended();
};

/// While it lives, this thread rounds to nearest and keeps subnormal numbers, so an IEEE 754 operation gives
/// the same bits as on any other rank. Afterwards, the exceptions that arose meanwhile are raised for the
/// caller.
class StandardRounding {
 public:
  StandardRounding() {
    std::fegetenv(&callers_);
    std::fesetenv(FE_DFL_ENV);
  }
  StandardRounding(const StandardRounding&) = delete;
  StandardRounding& operator=(const StandardRounding&) = delete;
  ~StandardRounding() { std::feupdateenv(&callers_); }

 private:
  std::fenv_t callers_{};
};

}  // namespace catrsm::detail
