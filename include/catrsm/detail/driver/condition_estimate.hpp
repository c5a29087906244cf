#pragma once

// The estimate of 1/(‖A‖·‖A⁻¹‖) that `rcond`, `gecon` and `pocon` have in common. They differ in how they
// solve with A, and in where ‖A‖ comes from.

#include <catrsm/detail/algorithms/norm_estimate.hpp>
#include <catrsm/detail/algorithms/norms.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/wide_magnitude.hpp>
#include <catrsm/detail/driver/argument_checks.hpp>
#include <catrsm/detail/driver/simple_call.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/grid_groups.hpp>
#include <catrsm/error.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/norm_kind.hpp>
#include <catrsm/options.hpp>

namespace catrsm::detail {

/// Adds the checks that every estimate makes, and settles the agreement. Returns what `agree_on` does.
template <class X>
auto agree_on_estimate(Agreement& agreement, const X& a, Norm kind, const Options& options) {
  const auto whole = whole_of(a);
  agreement.require(kind == Norm::one || kind == Norm::infinity, "the norm must be one or infinity");
  agreement.require_same_on_all_ranks(kind);
  check_options(agreement, options, whole.grid().rows() * whole.grid().cols());
  return detail::agree_on(agreement, a, OperandRole::input);
}

/// A norm that may be too large for its type. It is headroom·scaled.
template <class T>
struct ScaledNorm {
  WideMagnitude<T> scaled;
  WideMagnitude<T> headroom = WideMagnitude<T>(1);
};

/// Returns the estimate for a matrix A that is not empty. `factor` is its triangle or its factors, and
/// `entries` are the entries of that. The norm of A must be the same on all ranks.
///
/// `solve(ProductWith::matrix, x)` must overwrite the view x with A⁻¹·x, and `ProductWith::adjoint` with
/// A⁻ᴴ·x.
template <class T, class X, class Solve>
Magnitude<T> reciprocal_condition(const X& factor, const Distributed<T>& entries, Norm kind,
                                  const ScaledNorm<T>& norm, const Solve& solve) {
  using Real = Magnitude<T>;
  using Wide = WideMagnitude<T>;
  // An overflow here only means that the answer is 0, so it must not trap.
  const QuietArithmetic quiet;
  if (is_nan(norm.scaled)) return static_cast<Real>(norm.scaled);
  if (!is_finite_magnitude(norm.scaled) || may_be_zero(norm.scaled)) return Real(0);

  const auto context = detail::context_for(factor);
  const auto column = Distributed<T>::allocate(entries.distribution.block({0, entries.rows()}, {0, 1}),
                                               entries.local.order());
  const auto x = detail::valid_view<T>(whole_of(factor).grid(), column);
  // The estimator finds a one-norm, and ‖A⁻¹‖∞ = ‖A⁻ᴴ‖₁.
  const auto multiply = [&](ProductWith product) {
    const bool wants_adjoint = (product == ProductWith::adjoint) == (kind == Norm::one);
    solve(wants_adjoint ? ProductWith::adjoint : ProductWith::matrix, x);
  };
  // With right-hand sides of about √‖A‖, both the answers and their products with A stay in range. Their
  // scale, `unit`, is a power of two. So if A is multiplied by a power of two, no rounding changes, and the
  // estimator takes the same branches.
  const Wide unit = scale_for_squares(sqrt_of_magnitude(norm.scaled));
  try {
    const Wide unit_times_inverse_norm = estimate_one_norm(context, column, unit, multiply);
    const Wide mine = is_finite_magnitude(unit_times_inverse_norm)
                          ? Wide(unit / norm.scaled / unit_times_inverse_norm / norm.headroom)
                          : Wide(0);
    return static_cast<Real>(rounded_alike<T>(context, whole_grid(entries.rank_map()), {mine}).front());
  } catch (const SingularMatrix&) {
    return Real(0);
  }
}

/// Checks the arguments of an estimate for which the user gives ‖A‖, and then makes it.
template <class X, class Solve, class T = EntryOf<X>>
Magnitude<T> estimate_from_factors(Agreement& agreement, const X& factor, const Magnitude<T>& norm_of_a,
                                   Norm kind, const Options& options, const Solve& solve) {
  const QuietArithmetic quiet;
  agreement.require(!certainly_less(norm_of_a, Magnitude<T>(0)), "the norm of A is negative");
  const auto entries = detail::agree_on_estimate(agreement, factor, kind, options);
  if (!entries || entries->empty()) return Magnitude<T>(1);
  // The estimator branches on the norm, so ranks that have rounded it differently all take the greatest.
  const auto norms = rounded_alike<T>(detail::context_for(factor), whole_grid(entries->rank_map()),
                                      {static_cast<WideMagnitude<T>>(norm_of_a)});
  return detail::reciprocal_condition<T>(factor, *entries, kind, {norms.front()}, solve);
}

}  // namespace catrsm::detail
