#pragma once

// The sizes, entries and submatrices of a kernel's operands: the Blocks in C += α·op(A)·op(B). A kernel is
// the gemm that does a rank's arithmetic, as <catrsm/kernels.hpp> describes.

#include <catrsm/detail/core/conjugate.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

#include <algorithm>
#include <limits>
#include <type_traits>

namespace catrsm::detail {

/// Returns the number of rows of op(A).
template <class T>
Index op_rows(Op op, const Block<T>& a) {
  return op == Op::none ? a.rows : a.cols;
}

/// Returns the number of columns of op(A).
template <class T>
Index op_cols(Op op, const Block<T>& a) {
  return op == Op::none ? a.cols : a.rows;
}

/// Returns entry (i, j) of op(A). It is not copied if the scalar is real.
template <class T>
std::conditional_t<is_self_conjugate<T>, const T&, T> op_entry(Op op, const Block<const T>& a, Index i,
                                                               Index j) {
  if constexpr (!is_self_conjugate<T>) {
    if (op == Op::adjoint) return detail::conjugate(a(j, i));
  }
  return op == Op::none ? a(i, j) : a(j, i);
}

/// Returns whether op(A) is m × k, op(B) is k × n and C is m × n, for some m, n and k.
template <class T>
bool forms_product(Op op_a, const Block<const T>& a, Op op_b, const Block<const T>& b, const Block<T>& c) {
  return op_rows(op_a, a) == c.rows && op_cols(op_a, a) == op_rows(op_b, b) && op_cols(op_b, b) == c.cols;
}

/// Returns whether an Integer can hold every size and leading dimension of a product's operands.
template <class Integer, class T>
bool sizes_fit_in(const Block<const T>& a, const Block<const T>& b, const Block<T>& c) {
  // No array has more rows than its leading dimension.
  const Index largest =
      std::max({a.leading_dimension, b.leading_dimension, c.leading_dimension, a.cols, b.cols, c.cols});
  return largest <= std::numeric_limits<Integer>::max();
}

/// Returns whether `range` consists of indices from 0 to size − 1. It may be empty, but not reversed.
inline bool is_subrange_of(Range range, Index size) {
  return 0 <= range.begin && range.begin <= range.end && range.end <= size;
}

/// Returns a submatrix that shares A's entries. Neither range may be empty.
template <class T>
Block<T> sub_block(const Block<T>& a, Range rows, Range cols) {
  CATRSM_EXPECTS(is_subrange_of(rows, a.rows) && is_subrange_of(cols, a.cols));
  CATRSM_EXPECTS(!rows.empty() && !cols.empty());
  return {&a(rows.begin, cols.begin), rows.size(), cols.size(), a.leading_dimension};
}

/// Returns the same array with const entries, as a kernel takes its factors.
template <class T>
Block<const T> as_factor(const Block<T>& a) {
  return {a.data, a.rows, a.cols, a.leading_dimension};
}

}  // namespace catrsm::detail
