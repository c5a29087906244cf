#pragma once

// The matrix product as three nested loops. It serves any scalar, and it starts no thread.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/local/in_place.hpp>
#include <catrsm/detail/local/kernel_operands.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

namespace catrsm::detail {

/// Computes C += α·op(A)·op(B) with nothing but the field operations, and adds the terms in the given order.
template <class T>
void multiply_add_by_loops(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c,
                           SummationOrder order = SummationOrder::forwards) {
  CATRSM_EXPECTS(detail::forms_product(op_a, a, op_b, b, c));
  const Index depth = detail::op_cols(op_a, a);
  const Index first = order == SummationOrder::forwards ? 0 : depth - 1;
  const Index step = order == SummationOrder::forwards ? 1 : -1;
  MultiplyAdd<T> terms(c(0, 0));

  // In both cases, the innermost loop runs down a column of A as it is stored.
  for (Index j = 0; j < c.cols; ++j) {
    if (op_a == Op::none) {
      // Column j of C gets a multiple of each column of A.
      for (Index k = first; k >= 0 && k < depth; k += step) {
        const T factor = alpha * detail::op_entry(op_b, b, k, j);
        for (Index i = 0; i < c.rows; ++i) terms.add(c(i, j), a(i, k), factor);
      }
    } else {
      // Each entry in column j of C gets an inner product.
      for (Index i = 0; i < c.rows; ++i) {
        T sum(0);
        for (Index k = first; k >= 0 && k < depth; k += step)
          terms.add(sum, detail::op_entry(op_a, a, i, k), detail::op_entry(op_b, b, k, j));
        terms.add(c(i, j), sum, alpha);
      }
    }
  }
}

}  // namespace catrsm::detail
