// Hager's estimate of a 1-norm, with Higham's safeguards, as LAPACK's condition estimators make it.
#pragma once

#include <catrsm/detail/algorithms/norms.hpp>
#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/magnitude.hpp>
#include <catrsm/detail/core/quotient.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/grid_groups.hpp>
#include <catrsm/index.hpp>
#include <catrsm/norm_kind.hpp>

#include <algorithm>
#include <array>
#include <utility>

namespace catrsm::detail {

/// A real number can be made a T without narrowing.
template <class T>
concept HasRealMultiples = HasMagnitude<T> && requires(const Magnitude<T>& x) { T{x}; };

/// A lower bound on `unit`·‖M‖₁, for a matrix known by its products: `multiply(adjoint)` overwrites the
/// column `x` with M·x or Mᴴ·x. Every turn that it takes follows from figures that all ranks share.
template <HasRealMultiples T, class Context, class Multiply>
Size<T> estimate_one_norm(const Context& context, const Distributed<T>& x, const Size<T>& unit,
                          const Multiply& multiply) {
  using Real = Size<T>;
  constexpr int most_columns = 4;
  const auto real = [](Index whole) { return static_cast<Real>(static_cast<double>(whole)); };
  const Real size = real(x.rows());
  const auto scalar = [](const Real& value) { return T{static_cast<Magnitude<T>>(value)}; };
  const auto each_entry = [&](const auto& visit) {
    for (Index i = 0; i < x.local.rows() && !x.local.empty(); ++i)
      visit(x.distribution.rows.global(x.rank_map().my_row(), i), x.local(i, 0));
  };
  const auto norm_of_product = [&](const auto& value_at) {
    each_entry([&](Index i, T& entry) { entry = scalar(unit * value_at(i)); });
    multiply(false);
    return matrix_norm(context, x, Norm::one);
  };
  // The first place of an entry of this size, but `known` before any other.
  const auto place_of = [&](const Real& wanted, Index known) {
    Index first = x.rows();
    each_entry([&](Index i, const T& entry) {
      if (!certainly_less(size_of(entry), wanted)) first = std::min(first, i == known ? -1 : i);
    });
    first = -maximum(context, whole_grid(x.rank_map()), std::array{-first}, "an estimate")[0];
    return first < 0 ? known : first;
  };

  Real estimate = norm_of_product([&](Index) { return Real(Real(1) / size); });
  if (x.rows() == 1) return estimate;

  // Uphill: the gradient of ‖M·x‖₁ is Mᴴ·sign(M·x), and its largest entry names the column to try next.
  Index column = -1;
  for (int tried = 0; tried < most_columns && is_finite_size(estimate); ++tried) {
    each_entry([&](Index, T& entry) {
      entry = scalar(unit) * (may_be_zero(entry) ? T(1) : quotient(entry, scalar(size_of(entry))));
    });
    multiply(true);
    const Real steepest = matrix_norm(context, x, Norm::largest);
    if (!is_finite_size(steepest)) return steepest;
    const Index last = std::exchange(column, place_of(steepest, column));
    if (column == last) break;
    const Real found = norm_of_product([&](Index i) { return Real(i == column ? 1 : 0); });
    if (!is_nan(found) && !certainly_less(estimate, found)) break;
    estimate = found;
  }

  // A ramp of alternating signs catches the known matrices on which the climb stops short.
  const Real on_a_ramp = norm_of_product(
      [&](Index i) { return Real(Real(i % 2 == 0 ? 1 : -1) * (Real(1) + real(i) / (size - Real(1)))); });
  return max_or_nan(estimate, Real(on_a_ramp / size * Real(2) / Real(3)));
}

}  // namespace catrsm::detail
