#pragma once

// The Cholesky factorization A = L·Lᴴ of a block that one rank holds in full. L overwrites A.
//
// Each factorization here stops at the first pivot that is not positive, and returns the number of positive
// pivots before it. So it returns the order of A if and only if it succeeds.

#include <catrsm/detail/core/conjugate.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/quotient.hpp>
#include <catrsm/detail/core/square_root.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/small_triangle.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/detail/local_steps/multiply_into_triangle.hpp>
#include <catrsm/detail/movement/distributed.hpp>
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
    for (Index k = j + 1; k < a.cols; ++k) {
      T* __restrict const later_column = &a(0, k);
      const T factor = detail::conjugate(column[k]);
      for (Index i = k; i < a.rows; ++i) later_column[i] = later_column[i] - T(column[i] * factor);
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

/// Factors a small A that is stored by columns or by rows, and counts the multiply-adds on the meter. Returns
/// the number of positive pivots. In a dry run they all are.
template <class T>
Index factor_small(const LocalMatrix<T>& a) {
  const Index n = a.rows();
  CATRSM_EXPECTS(a.cols() == n && n <= small_triangle_rows<T> && !a.conjugated);
  const Index multiply_adds = n * (n + 1) * (n + 2) / 6;
  meter().flops += static_cast<double>(multiply_adds);

  if constexpr (is_dry<T>) {
    return n;
  } else {
    if (!a.row_major) return factor_by_columns(a.stored);
    std::vector<T> scratch(n * n, T(0));
    const auto column_major = LocalMatrix<T>::dense(scratch.data(), n, n);
    copy_local_lower_triangle(a, column_major);
    const Index positive_pivots = factor_by_columns(column_major.stored);
    copy_local_lower_triangle(column_major, a);
    return positive_pivots;
  }
}

/// Computes B := B·L⁻ᴴ for this rank's rows of B. A rank that holds any of B must hold whole rows of it, and
/// all of L.
template <class T, class Kernels>
void solve_adjoint_on_right(const LocalContext<Kernels>& context, const Distributed<T>& l,
                            const Distributed<T>& b) {
  CATRSM_EXPECTS(l.rows() == l.cols() && b.cols() == l.rows());
  CATRSM_EXPECTS(b.local.empty() || b.local.cols() == b.cols());
  // Transposing the formula gives a solve on the left: Bᵀ := conj(L)⁻¹·Bᵀ.
  apply_triangle<Action::solve>(context, l.conjugated().local, l.structure, b.local.transposed());
}

/// Factors a lower triangle A of which this rank holds all or nothing, by halving it until it is small.
///
/// Returns the number of positive pivots. A rank that holds nothing finds no bad one, and returns A's order.
template <class T, class Kernels>
Index factor_locally(const LocalContext<Kernels>& context, const Distributed<T>& a) {
  if (a.local.empty()) return a.rows();
  CATRSM_EXPECTS(a.local.rows() == a.rows() && a.local.cols() == a.cols());
  CATRSM_EXPECTS(detail::is_square_triangle(a.local, a.structure) && a.structure.kind != Structure::upper);
  if (a.rows() <= small_triangle_rows<T>) return factor_small(a.local);

  const auto [first, second] = local_halves(a.local, a.structure);
  const Distributed<T> a11 = a.diagonal_block(first);
  const Distributed<T> a21 = a.block(second, first);
  const Distributed<T> a22 = a.diagonal_block(second);

  const Index positive_pivots = factor_locally(context, a11);  // A₁₁ := L₁₁
  if (positive_pivots < first.size()) return positive_pivots;
  solve_adjoint_on_right(context, a11, a21);                                 // A₂₁ := L₂₁ = A₂₁·L₁₁⁻ᴴ
  multiply_into_triangle(context, minus_one<T>(), a21, a21.adjoint(), a22);  // A₂₂ −= L₂₁·L₂₁ᴴ
  return positive_pivots + factor_locally(context, a22);                     // A₂₂ := L₂₂
}

}  // namespace catrsm::detail
