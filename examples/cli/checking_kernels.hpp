#pragma once

// The kernels with which the program computes residuals.

#include "../support/library.hpp"
#include "call.hpp"

namespace catrsm::cli {

/// These are EigenKernels, so that a fault in the call's own kernels would show. They are
/// compiled once, for both backends.
struct CheckingKernels {
  /// Computes C += α·op(A)·op(B). T is `double` or `Complex`.
  template <class T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const;
};

}  // namespace catrsm::cli
