#pragma once

// Whether a product could set off a floating-point trap on one of the kernels' threads.
//
// Some work, such as an inverse whose accuracy has yet to be checked, may overflow and then be thrown away.
// QuietArithmetic suspends the caller's traps meanwhile, but only on the calling thread. The kernels' own
// threads have inherited those traps, and catrsm cannot turn them off. So a product that could set one off
// must stay on the calling thread.

#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/kernel_operands.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

#include <algorithm>
#include <cfenv>
#include <cmath>
#include <complex>
#include <limits>

namespace catrsm::detail {

/// Returns whether each real and imaginary part x in A is 0, or is NaN, or has least ≤ |x| ≤ most.
template <BlasScalar T, class Real>
bool has_components_within(const Block<const T>& a, Real least, Real most) {
  // The bitwise operators leave the loop without branches, so that it can be vectorized.
  const auto is_outside = [=](Real x) {
    const Real abs_x = std::abs(x);
    return (abs_x > most) | ((abs_x < least) & (abs_x > 0));
  };
  int any_outside = 0;
  for (Index j = 0; j < a.cols; ++j) {
    for (Index i = 0; i < a.rows; ++i)
      any_outside |= is_outside(std::real(a(i, j))) | is_outside(std::imag(a(i, j)));
  }
  return any_outside == 0;
}

/// Returns whether C ± op(A)·op(B) could set off a trap that QuietArithmetic has suspended on this thread.
///
/// Sums and products of quiet NaNs set off none, so only the magnitudes of the other numbers matter. Below,
/// max and min are the greatest and the least normal number, and k is the product's inner dimension.
template <BlasScalar T>
bool could_set_off_suspended_trap(const Block<const T>& a, const Block<const T>& b, const Block<T>& c) {
  using Real = typename RealOf<T>::type;
  using RealLimits = std::numeric_limits<Real>;
  const int traps = QuietArithmetic::suspended_traps();
  if (traps == 0) return false;

  // Each real or imaginary part of the product is a sum of at most 2k real terms. If those are under
  // max/(8k), and C is under max/2, then no sum overflows. So there is no infinity to make an operation
  // invalid either.
  const auto bound_on_k = static_cast<Real>(std::max(a.rows, a.cols));
  const Real largest_factor = std::sqrt(RealLimits::max() / (8 * bound_on_k));
  const Real largest_in_c = RealLimits::max() / 2;

  // Factors of at least √min/ε are whole multiples of √min, so their products are whole multiples of min. So
  // are the entries of C, if they are at least min/ε. No sum of such numbers underflows.
  const bool underflow_traps = (traps & FE_UNDERFLOW) != 0;
  const Real least_factor = underflow_traps ? std::sqrt(RealLimits::min()) / RealLimits::epsilon() : 0;
  const Real least_in_c = least_factor * least_factor * RealLimits::epsilon();

  const bool is_safe = has_components_within(a, least_factor, largest_factor) &&
                       has_components_within(b, least_factor, largest_factor) &&
                       has_components_within(as_factor(c), least_in_c, largest_in_c);
  return !is_safe;
}

}  // namespace catrsm::detail
