#pragma once

// The magnitude |x| of a scalar, as a double.
//
// The accuracy guard is the check of residuals that docs/accuracy.md describes. It needs only a few digits
// of a magnitude, so a double serves it for every scalar. Norms need all the digits, and use
// wide_magnitude.hpp.

#include <catrsm/detail/core/built_in_real.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/scalar.hpp>

#include <cmath>
#include <concepts>

namespace catrsm::detail {

/// Returns |a| in whatever type the scalar's `abs` gives, and ignores any ScalarTraits.
template <class T>
auto absolute_value(const T& a) {
  if constexpr (BuiltInNumber<T>) {
    return built_in_abs(a);
  } else {
    using std::abs;
    return abs(a);
  }
}

/// Returns |a| as a double.
template <Guardable T>
double magnitude(const T& a) {
  if constexpr (HasOwnMagnitude<T>) {
    return ScalarTraits<T>::magnitude(a);
  } else {
    if constexpr (BlasScalar<T> && !std::floating_point<T>) {
      // The complex `abs` is several times slower than √(re² + im²), because it avoids overflow and
      // underflow. The formula is safe between these bounds, which lie well inside a double's 2^±1022.
      constexpr double least_safe_square = 0x1p-900;
      constexpr double largest_safe_square = 0x1p900;
      const double square = double{a.real()} * a.real() + double{a.imag()} * a.imag();
      if (square >= least_safe_square && square <= largest_safe_square) return std::sqrt(square);
    }
    return as_double<typename RealOf<T>::type>(absolute_value(a));
  }
}

}  // namespace catrsm::detail
