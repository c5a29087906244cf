#pragma once

// Powers of two in any scalar. Scaling by one causes no rounding error in binary floating point.
//
// A user's scalar need have no frexp or ldexp, so these functions use only products, quotients and
// comparisons.

#include <catrsm/detail/core/built_in_real.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/index.hpp>

#include <cmath>
#include <type_traits>

namespace catrsm::detail {

/// A power of some base.
template <class Real>
struct Power {
  Real value;
  Index exponent;
};

/// Returns the power of `base` that lies between 1 and x, and is nearest to x without being equal. It returns
/// 1 if x is not beyond the base. If x ≥ 1, the base must be above 1. If x < 1, it must be below 1.
///
/// Each level of the recursion squares the base, and finds one bit of the exponent.
template <class Real>
Power<Real> power_short_of(const Real& x, const Real& base) {
  const bool upwards = certainly_less(Real(1), base);
  const auto is_beyond_base = [&](const Real& y) {
    return upwards ? certainly_less(base, y) : certainly_less(y, base);
  };
  Power<Real> power{Real(1), 0};
  if (!is_beyond_base(x)) return power;

  // The base is squared only if x is beyond base², so the square cannot overflow or underflow.
  if (is_beyond_base(Real(x / base))) {
    power = power_short_of(x, Real(base * base));
    power.exponent *= 2;
  }
  const bool exponent_is_odd = is_beyond_base(Real(x / power.value));
  if (exponent_is_odd) return {Real(power.value * base), power.exponent + 1};
  return power;
}

/// Returns a power of two within a factor of 2 of x, which must be positive and finite.
template <class Real>
Power<Real> power_of_two_near(const Real& x) {
  if (!certainly_less(x, Real(1))) return power_short_of(x, Real(Real(1) + Real(1)));
  const Power<Real> of_one_half = power_short_of(x, half<Real>());
  return {of_one_half.value, -of_one_half.exponent};
}

/// Returns 2^exponent, by repeated squaring.
template <class T>
T power_of_two(Index exponent) {
  if (exponent == 0) return T(1);
  const T root = power_of_two<T>(exponent / 2);
  T square = root * root;
  if (exponent % 2 == 0) return square;
  return exponent > 0 ? T(square + square) : T(square * half<T>());
}

/// Returns x·2^exponent. The power itself need not be within the scalar's range.
template <class T>
T times_power_of_two(const T& x, Index exponent) {
  if (exponent == 0) return x;
  if constexpr (StandardReal<T>) {
    return std::ldexp(x, static_cast<int>(exponent));
  } else {
    // The power is applied in three factors, each of which is in range whenever x and the result are.
    using Factor = std::conditional_t<ScalesByReal<T>, typename RealOf<T>::type, T>;
    const auto third = power_of_two<Factor>(exponent / 3);
    return T(T(T(x * third) * third) * power_of_two<Factor>(exponent - 2 * (exponent / 3)));
  }
}

}  // namespace catrsm::detail
