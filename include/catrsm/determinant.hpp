#pragma once

// The determinant of a matrix, from its LU factorization. It is given as a sign and a logarithm, because the
// determinant of a large matrix seldom lies within a scalar's range.

#include <catrsm/detail/algorithms/norm_estimate.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/comm/short_broadcast.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/pairwise_sum.hpp>
#include <catrsm/detail/core/quotient.hpp>
#include <catrsm/detail/core/wide_magnitude.hpp>
#include <catrsm/detail/driver/argument_checks.hpp>
#include <catrsm/detail/driver/simple_call.hpp>
#include <catrsm/detail/movement/grid_groups.hpp>
#include <catrsm/diagonal.hpp>
#include <catrsm/group.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/permutation.hpp>
#include <catrsm/scalar.hpp>

#include <cmath>
#include <concepts>
#include <span>

namespace catrsm {

/// A determinant, as sign·exp(log_abs).
template <Scalar T>
struct LogDeterminant {
  T sign;  ///< This is ±1, or a complex number of magnitude 1. It is 0 if A is singular.
  detail::Magnitude<T> log_abs;  ///< The natural logarithm of |det A|. It is −∞ if A is singular.
};

namespace detail {

/// A real type that has a natural logarithm.
template <class Real>
concept HasLogarithm = requires(const Real& x) { std::log(x); } || requires(const Real& x) { Real(log(x)); };

/// Returns the determinant of a triangle with this diagonal, multiplied by a `sign` of ±1.
template <class T>
LogDeterminant<T> log_of_product(std::span<const T> diagonal, T sign) {
  using std::log;
  using Wide = WideMagnitude<T>;
  // The logarithm of 0 is a right answer here, so it must not trap.
  const QuietArithmetic quiet;
  const auto direction_of = [](const T& x) { return quotient(x, scalar_from_real<T>(wide_magnitude(x))); };
  PairwiseSum<Wide> logarithms;
  for (const T& pivot : diagonal) {
    if (may_be_zero(pivot)) return {T(0), static_cast<Magnitude<T>>(Wide(log(Wide(0))))};
    logarithms.add(Wide(log(wide_magnitude(pivot))));
    sign = sign * direction_of(pivot);
  }
  // The rounding errors of a complex product have changed its magnitude a little.
  return {direction_of(sign), static_cast<Magnitude<T>>(logarithms.total())};
}

}  // namespace detail

/// Returns the determinant of A, where `lu` and `p` are what `getrf` made of a square A.
///
/// All the ranks of the grid must make the call, and all get the same bits. A rank outside the grid gets a
/// determinant of 1. Throws InvalidArgument on every rank if LU is not square, or if P is invalid, has
/// another size or differs between ranks. If a pivot's magnitude is not finite, neither part of the result is
/// meaningful.
///
/// An exact scalar needs no logarithm: its determinant is `p.sign()` times the product of `diagonal(lu)`.
template <DistributedMatrix M, class T = detail::ValueOf<M>>
  requires std::default_initializable<T> && detail::HasRealMultiples<T> &&
           detail::HasLogarithm<detail::WideMagnitude<T>>
LogDeterminant<T> log_determinant(const M& lu, const Permutation& p) {
  detail::Agreement agreement("log_determinant");
  detail::check_lu(agreement, detail::Access::entries(lu.view()), p);
  const auto entries = detail::agree_on(agreement, lu, detail::OperandRole::input);
  if (!entries) return {T(1), detail::Magnitude<T>(0)};

  const auto pivots = catrsm::diagonal(lu);
  LogDeterminant<T> result =
      detail::log_of_product(std::span(pivots.data(), pivots.size()), p.sign() > 0 ? T(1) : T(T(0) - T(1)));

  // Ranks may round differently, so all take the first one's result.
  const auto context = detail::context_for(lu);
  const Group grid = detail::whole_grid(entries->rank_map());
  detail::WideMagnitude<T> log_abs(result.log_abs);
  detail::broadcast_short(context, grid, 0, std::span(&result.sign, 1), "a determinant");
  detail::broadcast_short(context, grid, 0, std::span(&log_abs, 1), "a determinant");
  return {result.sign, static_cast<detail::Magnitude<T>>(log_abs)};
}

}  // namespace catrsm
