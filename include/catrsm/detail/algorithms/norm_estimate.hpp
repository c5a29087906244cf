#pragma once

// Hager's estimate of ‖M‖₁, with Higham's safeguards, as in LAPACK's condition estimators. It needs only
// products with M and Mᴴ, so M may be an inverse that is never formed.
//
// It works on one column x of n entries, which is distributed over a grid. Every branch depends only on
// numbers that all ranks of the grid share, so they all take the same path.
//
//   1   estimate := ‖M·x‖₁, where every xᵢ = 1/n.
//       Up to four times:
//   2     z := Mᴴ·sign(M·x), which is the gradient of ‖M·x‖₁.
//   3     Find the j for which |zⱼ| is largest. Leave the loop if that is the previous j.
//   4     x := eⱼ. Leave the loop unless ‖M·x‖₁ > estimate, and otherwise make that the estimate.
//   5   estimate := max(estimate, ‖M·x‖₁ / ‖x‖₁), where xᵢ = (−1)ⁱ·(1 + i/(n − 1)), so that ‖x‖₁ = 3n/2.
//
// Step 5 is a safeguard against the known matrices on which the loop stops far below ‖M‖₁.

#include <catrsm/detail/algorithms/norms.hpp>
#include <catrsm/detail/comm/least_and_greatest.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/quotient.hpp>
#include <catrsm/detail/core/wide_magnitude.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/grid_groups.hpp>
#include <catrsm/index.hpp>
#include <catrsm/norm_kind.hpp>

#include <algorithm>

namespace catrsm::detail {

/// A scalar that has a magnitude, and can be made from one without narrowing.
template <class T>
concept HasRealMultiples = HasMagnitude<T> && requires(const Magnitude<T>& x) { T{x}; };

/// The two products that the estimate asks for: x := M·x, and x := Mᴴ·x.
enum class ProductWith { matrix, adjoint };

template <HasRealMultiples T>
T scalar_from_real(const WideMagnitude<T>& value) {
  return T{static_cast<Magnitude<T>>(value)};
}

/// Converts by way of double, because a user's real type need not be constructible from an Index.
template <class Real>
Real real_from_index(Index value) {
  return static_cast<Real>(static_cast<double>(value));
}

/// Calls `visit(i, xᵢ)` for each entry that this rank holds of the column x. The index i is global.
template <class T, class Visit>
void for_each_in_column(const Distributed<T>& x, const Visit& visit) {
  if (x.local.empty()) return;
  for (Index row = 0; row < x.local.rows(); ++row)
    visit(x.distribution.rows.global(x.rank_map().my_row(), row), x.local(row, 0));
}

/// Sets each xᵢ to scaling·sign(xᵢ), where sign(xᵢ) = xᵢ/|xᵢ|, and sign(0) = 1.
template <HasRealMultiples T>
void replace_by_signs(const Distributed<T>& x, const WideMagnitude<T>& scaling) {
  for_each_in_column(x, [&](Index, T& entry) {
    const T sign = may_be_zero(entry) ? T(1) : quotient(entry, scalar_from_real<T>(wide_magnitude(entry)));
    entry = scalar_from_real<T>(scaling) * sign;
  });
}

/// Returns an i for which |zᵢ| is `largest`: the `preferred` one if it qualifies, and otherwise the first.
/// It is collective over z's grid.
template <class T, class Context>
Index index_of_largest(const Context& context, const Distributed<T>& z, const WideMagnitude<T>& largest,
                       Index preferred) {
  // The least bid wins. An entry bids its index, but the preferred entry bids less than any index.
  constexpr Index preferred_bid = -1;
  Index my_bid = z.rows();
  for_each_in_column(z, [&](Index i, const T& entry) {
    if (certainly_less(wide_magnitude(entry), largest)) return;
    my_bid = std::min(my_bid, i == preferred ? preferred_bid : i);
  });
  const Index winner = least_in_group(context, whole_grid(z.rank_map()), my_bid, "an estimate");
  return winner == preferred_bid ? preferred : winner;
}

/// Returns an estimate of scaling·‖M‖₁ that is, up to rounding, a lower bound. The result is not finite if
/// a product was not.
///
/// The column x is workspace, which `multiply(ProductWith)` must overwrite with M·x or Mᴴ·x. Every vector
/// is multiplied by `scaling` first, with which the caller can keep the products in range.
template <HasRealMultiples T, class Context, class Multiply>
WideMagnitude<T> estimate_one_norm(const Context& context, const Distributed<T>& x,
                                   const WideMagnitude<T>& scaling, const Multiply& multiply) {
  CATRSM_EXPECTS(x.rows() > 0 && x.cols() == 1);
  using Real = WideMagnitude<T>;
  const Real n = real_from_index<Real>(x.rows());

  // Sets xᵢ := scaling·value_at(i), and then x := M·x. Returns the 1-norm of the result.
  const auto norm_of_product = [&](const auto& value_at) {
    for_each_in_column(x, [&](Index i, T& entry) { entry = scalar_from_real<T>(scaling * value_at(i)); });
    multiply(ProductWith::matrix);
    return matrix_norm(context, x, Norm::one);
  };

  // Step 1, which is exact if n = 1.
  Real estimate = norm_of_product([&](Index) { return Real(Real(1) / n); });
  if (x.rows() == 1) return estimate;

  // LAPACK's xLACN2 allows five iterations, and counts step 1 as the first.
  constexpr int most_rounds = 4;
  constexpr Index none_yet = -1;
  Index j = none_yet;
  for (int round = 0; round < most_rounds && is_finite_magnitude(estimate); ++round) {
    // Step 2: x holds the last product with M, and is overwritten with z.
    replace_by_signs(x, scaling);
    multiply(ProductWith::adjoint);

    // Step 3: choose the column of M to try next.
    const Real largest = matrix_norm(context, x, Norm::largest);
    if (!is_finite_magnitude(largest)) return largest;
    const Index next_j = index_of_largest(context, x, largest, j);
    if (next_j == j) break;
    j = next_j;

    // Step 4. A NaN is kept as the estimate, so that the caller sees it.
    const Real column_norm = norm_of_product([&](Index i) { return Real(i == j ? 1 : 0); });
    if (!is_nan(column_norm) && !certainly_less(estimate, column_norm)) break;
    estimate = column_norm;
  }

  // Step 5.
  const Real alternating_norm = norm_of_product([&](Index i) {
    const Real sign = Real(i % 2 == 0 ? 1 : -1);
    return Real(sign * (Real(1) + real_from_index<Real>(i) / (n - Real(1))));
  });
  return max_or_nan(estimate, Real(alternating_norm / n * Real(2) / Real(3)));
}

}  // namespace catrsm::detail
