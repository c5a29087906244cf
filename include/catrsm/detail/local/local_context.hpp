#pragma once

// The part of a call's context that serves the work of one rank alone.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/kernel_operands.hpp>
#include <catrsm/detail/local/optional_kernels.hpp>
#include <catrsm/detail/local/plain_loops.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/detail/local/trap_safety.hpp>
#include <catrsm/kernels.hpp>

namespace catrsm::detail {

/// What a function needs if it never communicates. Any threads belong to the kernels.
template <class Kernels>
struct LocalContext {
  const Kernels& kernels;  ///< The kernels that compute this rank's products.
  SummationOrder order;    ///< The order in which to add terms, for kernels that let it be chosen.

  /// Returns the optional members of the kernels.
  template <class T>
  OptionalKernels<T, Kernels> optional() const {
    return {kernels};
  }

  /// Computes C += α·op(A)·op(B), for operands that are not empty. Every call of the kernels' `multiply_add`
  /// comes through here.
  template <class T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const {
    CATRSM_EXPECTS(detail::forms_product(op_a, a, op_b, b, c));
    CATRSM_EXPECTS(c.rows > 0 && c.cols > 0 && detail::op_cols(op_a, a) > 0);
    CATRSM_EXPECTS(a.leading_dimension >= a.rows && b.leading_dimension >= b.rows &&
                   c.leading_dimension >= c.rows);
    if constexpr (BlasScalar<T>) {
      // The kernels may use other threads, where the caller's floating-point traps are still on.
      if (could_set_off_suspended_trap(a, b, c))
        return multiply_add_by_loops(alpha, op_a, a, op_b, b, c, order);
    }
    if constexpr (takes_order<Kernels>) {
      kernels.multiply_add(alpha, op_a, a, op_b, b, c, order);
    } else {
      kernels.multiply_add(alpha, op_a, a, op_b, b, c);
    }
  }
};

}  // namespace catrsm::detail
