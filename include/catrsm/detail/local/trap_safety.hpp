// A kernel's own threads inherit the caller's floating-point traps, and catrsm cannot turn those off. So in
// work that may be thrown away, a product that could set one off must stay on the calling thread.
#pragma once

#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <cfenv>
#include <cmath>
#include <complex>
#include <limits>

namespace catrsm::detail {

/// Whether every real and imaginary part is 0, NaN, or from `least` to `most` in magnitude.
template <BlasScalar T, class Real>
bool has_parts_within(const Block<const T>& a, Real least, Real most) {
  const auto is_outside = [=](Real part) {
    const Real size = std::abs(part);
    return (size > most) | ((size < least) & (size > 0));
  };
  int outside = 0;
  for (Index j = 0; j < a.cols; ++j) {
    for (Index i = 0; i < a.rows; ++i)
      outside |= is_outside(std::real(a(i, j))) | is_outside(std::imag(a(i, j)));
  }
  return outside == 0;
}

/// Whether C ± A·B could set off one of the traps that QuietArithmetic has suspended on this thread. Sums and
/// products of quiet NaNs set off none, so only the sizes of the numbers matter.
template <BlasScalar T>
bool could_set_off_suspended_trap(const Block<const T>& a, const Block<const T>& b, const Block<T>& c) {
  using Real = typename RealOf<T>::type;
  using Limits = std::numeric_limits<Real>;
  const int traps = QuietArithmetic::suspended_traps();
  if (traps == 0) return false;

  // An entry of the product has at most 2k real terms. If each is under max/8k, and C is under max/2, then no
  // sum overflows, and so no infinity is there to make an invalid operation either.
  const auto depth = static_cast<Real>(std::max(a.rows, a.cols));
  const Real largest_factor = std::sqrt(Limits::max() / (8 * depth));

  // Factors of at least √min/ε have products that are whole multiples of min, so no sum of those underflows.
  const Real least_factor = (traps & FE_UNDERFLOW) != 0 ? std::sqrt(Limits::min()) / Limits::epsilon() : 0;

  const Block<const T> sums{c.data, c.rows, c.cols, c.leading_dimension};
  return !has_parts_within(a, least_factor, largest_factor) ||
         !has_parts_within(b, least_factor, largest_factor) ||
         !has_parts_within(sums, least_factor * least_factor * Limits::epsilon(), Limits::max() / 2);
}

}  // namespace catrsm::detail
