#pragma once

// The part of a call's context that serves the work of one rank alone.

#include <catrsm/detail/local/plain_loops.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/trap_safety.hpp>
#include <catrsm/eigen_kernels.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/scalar.hpp>

#include <type_traits>

namespace catrsm::detail {

/// What a function needs if it never communicates. Whatever else a rank's arithmetic may use, such as
/// threads, belongs here too, so that it reaches every local routine without a new argument.
template <class Kernels>
struct LocalContext {
  const Kernels& kernels;  ///< These are the user's kernels.
  Order order;             ///< Kernels that can be told to add up their terms in this order do so.

  /// Computes C += α·op(A)·op(B).
  template <class T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const {
    if constexpr (BlasScalar<T>) {
      if (could_set_off_suspended_trap(a, b, c))
        return multiply_add_by_loops(alpha, op_a, a, op_b, b, c, order);
    }
    if constexpr (std::is_same_v<Kernels, EigenKernels>) {
      kernels.multiply_add(alpha, op_a, a, op_b, b, c, order);
    } else {
      kernels.multiply_add(alpha, op_a, a, op_b, b, c);
    }
  }
};

/// Returns the order in which substitution meets the terms of a row of such a matrix.
inline Order order_for(Structure structure) {
  return structure.kind == Structure::upper ? Order::backwards : Order::forwards;
}

}  // namespace catrsm::detail
