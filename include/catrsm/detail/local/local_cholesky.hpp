#pragma once

// The Cholesky factorization A = L·Lᴴ of a block that one rank holds in full. L overwrites A.
//
// It halves the block until the kernels take it, or until it is small.

#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/piece_product.hpp>
#include <catrsm/detail/local/small_cholesky.hpp>
#include <catrsm/detail/local/small_triangle.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/index.hpp>

#include <optional>

namespace catrsm::detail {

/// Computes B := B·L⁻ᴴ, for a lower triangle L. If B is empty, L may have any size.
template <class T, class Kernels>
void solve_adjoint_on_right(const LocalContext<Kernels>& context, const LocalMatrix<T>& l,
                            const LocalMatrix<T>& b) {
  // Transposing the formula gives a solve on the left: Bᵀ := conj(L)⁻¹·Bᵀ.
  apply_triangle<Action::solve>(context, l.conjugate(), {Structure::lower}, b.transposed());
}

/// Factors A and returns the number of positive pivots, if that needs no halving. In a dry run they all are.
template <class T, class Kernels>
std::optional<Index> factor_without_halving([[maybe_unused]] const LocalContext<Kernels>& context,
                                            const LocalMatrix<T>& a) {
  if constexpr (is_dry<T>) {
    return a.rows();
  } else {
    if (const auto positive_pivots = context.template optional<T>().try_factor(a)) return positive_pivots;
    if (a.rows() <= small_triangle_rows<T>) return factor_small(a);
    return std::nullopt;
  }
}

/// Factors the lower triangle of A. It stops at the first pivot that is not positive, and returns the number
/// of positive pivots before it. So it returns the order of A if and only if it succeeds.
template <class T, class Kernels>
Index factor_locally(const LocalContext<Kernels>& context, const LocalMatrix<T>& a) {
  CATRSM_EXPECTS(a.rows() == a.cols() && !a.empty() && !a.conjugated);
  if (const auto positive_pivots = factor_without_halving(context, a)) {
    count_flops_of_factor_or_inverse(a.rows());
    return *positive_pivots;
  }

  constexpr Structure lower{Structure::lower};
  const auto [first, second] = local_halves(a, lower);
  const LocalMatrix<T> a11 = a.block(first, first);
  const LocalMatrix<T> a21 = a.block(second, first);
  const LocalMatrix<T> a22 = a.block(second, second);

  const Index positive_pivots = factor_locally(context, a11);  // A₁₁ := L₁₁
  if (positive_pivots < first.size()) return positive_pivots;
  solve_adjoint_on_right(context, a11, a21);  // A₂₁ := A₂₁·L₁₁⁻ᴴ
  multiply_add_pieces(context, minus_one<T>(), {a21}, a21.transposed().conjugate(),
                      {a22, lower});                      // A₂₂ −= L₂₁·L₂₁ᴴ
  return positive_pivots + factor_locally(context, a22);  // A₂₂ := L₂₂
}

}  // namespace catrsm::detail
