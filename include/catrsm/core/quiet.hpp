#pragma once

#include <cfenv>

namespace catrsm::detail {

/// While it lives, this thread's arithmetic sets off no floating-point trap, and afterwards the flags are as
/// they were. It is for work that may be thrown away, whose overflows are none of the caller's business.
class QuietArithmetic {
 public:
  explicit QuietArithmetic(bool wanted = true) : holds_(wanted && std::feholdexcept(&callers_) == 0) {}
  QuietArithmetic(const QuietArithmetic&) = delete;
  QuietArithmetic& operator=(const QuietArithmetic&) = delete;
  ~QuietArithmetic() {
    if (holds_) std::fesetenv(&callers_);
  }

 private:
  std::fenv_t callers_{};
  bool holds_;
};

}  // namespace catrsm::detail
