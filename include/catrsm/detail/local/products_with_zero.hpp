#pragma once

// Whether a matrix can be multiplied by explicit zeros without harm.
//
// It is faster to write out the zero half of a small triangle, and to treat it as a full matrix, than to skip
// that half. But 0·∞ and 0·NaN are NaN, which would spoil entries of the result that do not depend on the
// infinity or the NaN. So the zeros are written out only if all that they will multiply is finite.

#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>
#include <type_traits>

namespace catrsm::detail {

/// Returns the bits of |x| as an integer.
///
/// The result grows with |x|, and is greater for an infinity or a NaN than for any finite number. It is also
/// nearly linear in log|x|, so bits(x·y) ≈ bits(x) + bits(y) − bits(1). Unlike a floating-point comparison, a
/// comparison of these integers sets off no trap, and works under -ffast-math.
template <class Real>
auto magnitude_bits(Real x) {
  using Bits = std::conditional_t<sizeof(Real) == sizeof(std::int32_t), std::int32_t, std::int64_t>;
  constexpr Bits all_but_sign = std::numeric_limits<Bits>::max();
  return std::bit_cast<Bits>(x) & all_but_sign;
}

/// Returns whether α, B and α·B are all sure to be finite, so that multiplying them by zero gives zero.
///
/// It can tell this only for float, double and their complex types, and returns false for any other scalar.
template <class T>
bool is_safe_to_multiply_by_zero([[maybe_unused]] const LocalMatrix<T>& b, [[maybe_unused]] const T& alpha) {
  if constexpr (BlasScalar<T>) {
    using Real = typename RealOf<T>::type;
    // Each real and imaginary part x of B must have max(1, |Re α|, |Im α|)·|x| ≤ Ω/4, where Ω is the
    // greatest finite number. The factor of 4 leaves room for the error of estimating a product by bits,
    // and for the two terms of a complex product.
    const auto one = magnitude_bits(Real(1));
    const auto product_limit = magnitude_bits(std::numeric_limits<Real>::max() / 4);
    const auto factor = std::max({one, magnitude_bits(std::real(alpha)), magnitude_bits(std::imag(alpha))});
    const auto entry_limit = product_limit - (factor - one);

    // A margin is a limit less a magnitude. The bitwise OR of all the margins is negative if any of them is,
    // so the loop needs no branch.
    auto margins = product_limit - factor;
    for_each_entry(b, [&](const T& entry) {
      margins |= entry_limit - magnitude_bits(std::real(entry));
      if constexpr (!std::is_same_v<T, Real>) margins |= entry_limit - magnitude_bits(entry.imag());
    });
    return margins >= 0;
  } else {
    return false;
  }
}

/// Returns whether all the entries that a triangle stores are safe to multiply by zero.
template <class T>
bool is_triangle_safe_to_multiply_by_zero(const LocalMatrix<T>& a, Structure structure) {
  if (a.row_major) return is_triangle_safe_to_multiply_by_zero(a.transposed(), structure.transposed());
  for (Index j = 0; j < a.cols(); ++j) {
    const Range rows = structure.stored(j, {0, a.rows()});
    if (!is_safe_to_multiply_by_zero(a.block(rows, {j, j + 1}), T(1))) return false;
  }
  return true;
}

}  // namespace catrsm::detail
