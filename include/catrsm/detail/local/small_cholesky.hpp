#pragma once

// The Cholesky factorization A = L·Lᴴ of a block that is too small for gemm to pay. L overwrites A.
//
// It stops at the first pivot that is not positive, and returns the number of positive pivots before it.

#include <catrsm/detail/core/conjugate.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/quotient.hpp>
#include <catrsm/detail/core/square_root.hpp>
#include <catrsm/detail/local/in_place.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

#include <optional>
#include <vector>

namespace catrsm::detail {

/// Factors a column-major A by the right-looking method, a column at a time. Returns the number of positive
/// pivots.
template <class T>
Index factor_by_columns(const Block<T>& a) {
  CATRSM_EXPECTS(a.rows == a.cols);
  for (Index j = 0; j < a.cols; ++j) {
    // L(j, j) = √A(j, j), and L(i, j) = A(i, j) / L(j, j) for i > j.
    T* const column = &a(0, j);
    const std::optional<T> root = root_of_pivot(column[j]);
    if (!root) return j;
    const T& l_jj = *root;
    column[j] = l_jj;
    for (Index i = j + 1; i < a.rows; ++i) column[i] = quotient(column[i], l_jj);

    // A(i, k) −= L(i, j)·conj(L(k, j)) for i ≥ k > j.
    MultiplyAdd<T> terms(l_jj);
    for (Index k = j + 1; k < a.cols; ++k) {
      T* __restrict const later_column = &a(0, k);
      const T factor = detail::conjugate(column[k]);
      for (Index i = k; i < a.rows; ++i) terms.subtract(later_column[i], column[i], factor);
    }
  }
  return a.cols;
}

/// Copies the lower triangle of a square matrix, with its diagonal.
template <class T>
void copy_local_lower_triangle(const LocalMatrix<T>& from, const LocalMatrix<T>& to) {
  const Index n = from.rows();
  CATRSM_EXPECTS(from.cols() == n && to.rows() == n && to.cols() == n);
  for (Index j = 0; j < n; ++j) {
    for (Index i = j; i < n; ++i) to(i, j) = from(i, j);
  }
}

/// Factors an A that is stored by columns or by rows. Returns the number of positive pivots.
template <class T>
Index factor_small(const LocalMatrix<T>& a) {
  const Index n = a.rows();
  CATRSM_EXPECTS(a.cols() == n && !a.conjugated);
  if (!a.row_major) return factor_by_columns(a.stored);
  std::vector<T> scratch(n * n, T(0));
  const auto column_major = LocalMatrix<T>::dense(scratch.data(), n, n);
  copy_local_lower_triangle(a, column_major);
  const Index positive_pivots = factor_by_columns(column_major.stored);
  copy_local_lower_triangle(column_major, a);
  return positive_pivots;
}

}  // namespace catrsm::detail
