#pragma once

#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/scalar.hpp>

namespace catrsm::detail {

/// The order in which the terms of a sum are taken. Substitution meets those of an upper triangle backwards.
enum class Order { forwards, backwards };

/// Entry (i, j) of op(A).
template <class T>
T entry(Op op, const Block<const T>& a, Index i, Index j) {
  if (op == Op::none) return a(i, j);
  return op == Op::transpose ? a(j, i) : detail::conjugate(a(j, i));
}

/// C += α·op(A)·op(B), with nothing but the field operations.
template <class T>
void multiply_add_by_loops(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c,
                           Order order = Order::forwards) {
  const Index depth = op_a == Op::none ? a.cols : a.rows;
  const Index first = order == Order::forwards ? 0 : depth - 1;
  const Index step = order == Order::forwards ? 1 : -1;
  for (Index j = 0; j < c.cols; ++j) {
    // Either way, the inner loop runs down a column of A as it is stored.
    if (op_a == Op::none) {
      for (Index k = first; k >= 0 && k < depth; k += step) {
        const T factor = alpha * entry(op_b, b, k, j);
        for (Index i = 0; i < c.rows; ++i) c(i, j) = c(i, j) + T(a(i, k) * factor);
      }
    } else {
      for (Index i = 0; i < c.rows; ++i) {
        T sum(0);
        for (Index k = first; k >= 0 && k < depth; k += step)
          sum = sum + T(entry(op_a, a, i, k) * entry(op_b, b, k, j));
        c(i, j) = c(i, j) + T(alpha * sum);
      }
    }
  }
}

}  // namespace catrsm::detail
