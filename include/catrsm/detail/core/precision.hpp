#pragma once

// The precision and the range of a scalar, as the doubles in which the accuracy guard (docs/accuracy.md)
// computes.
//
// Here ε is the gap between 1 and the next larger number: 2⁻⁵² for double, or twice the unit roundoff.

#include <catrsm/detail/core/built_in_real.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/magnitude.hpp>
#include <catrsm/detail/core/powers_of_two.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/working_precision.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <cmath>
#include <limits>

namespace catrsm::detail {

/// Returns ε in the scalar's own real type, and ignores any ScalarTraits.
template <HasLimits T>
auto epsilon_by_limits() {
  using Real = typename RealOf<T>::type;
  if constexpr (BuiltInReal<Real>) {
    return spacing_at_one<Real>;
  } else {
    return Limits<T>::epsilon();
  }
}

/// Returns ε. For a scalar with hundreds of digits the result underflows to 0, so use `in_epsilons` to
/// divide by it.
template <Guardable T>
double epsilon() {
  if constexpr (HasOwnEpsilon<T>) {
    return ScalarTraits<T>::epsilon;
  } else if constexpr (HasRunTimePrecision<T>) {
    return std::exp2(static_cast<double>(1 - working_precision<T>()));
  } else {
    return static_cast<double>(epsilon_by_limits<T>());
  }
}

/// A rule of thumb for where multiple precision begins. It is about twice the decimal digits of a double.
inline constexpr int many_decimal_digits = 30;

/// A scalar of fixed precision whose ε, or whose residuals, may be too small for a double to hold.
template <class T>
concept HasManyDigits = !HasOwnEpsilon<T> && !HasRunTimePrecision<T> &&
                        (Limits<T>::digits10 > many_decimal_digits) && requires { T(Limits<T>::epsilon()); };

/// Returns |a| / ε.
template <Guardable T>
double in_epsilons(const T& a) {
  // A double may be able to hold the quotient, but neither |a| nor ε. So with many digits, the division is
  // done in T.
  if constexpr (HasManyDigits<T>) {
    return magnitude(T(a / T(epsilon_by_limits<T>())));
  } else if constexpr (HasRunTimePrecision<T> && !HasOwnEpsilon<T>) {
    return magnitude(times_power_of_two(a, working_precision<T>() - 1));
  } else {
    return magnitude(a) / epsilon<T>();
  }
}

/// Returns the least magnitude that both T and double hold to full precision.
template <Guardable T>
double smallest_normal_magnitude() {
  double smallest_of_t = 0;
  if constexpr (requires { ScalarTraits<T>::smallest; }) {
    smallest_of_t = ScalarTraits<T>::smallest;
  } else if constexpr (HasLimits<T>) {
    smallest_of_t = static_cast<double>(Limits<T>::min());
  }
  return std::fmax(smallest_of_t, std::numeric_limits<double>::min());
}

/// Returns the least magnitude whose rounding error is not lost to underflow, and so shows in a residual.
///
/// Let λ be the least normal magnitude. With gradual underflow the answer would be λ. But Intel's compilers
/// flush subnormal numbers to zero, and a BLAS's threads may do so even if the caller's thread does not. Then
/// any residual below λ vanishes. The rounding error of x is about ε·|x|, so the answer is λ/ε.
template <Guardable T>
double smallest_checkable() {
  const double least_normal = smallest_normal_magnitude<T>();
  if constexpr (HasManyDigits<T>) {
    return std::fmax(least_normal, in_epsilons(T(Limits<T>::min())));
  } else if constexpr (HasRunTimePrecision<T>) {
    // Such types have a range far wider than a double's.
    return least_normal;
  } else {
    // A type with less range than float is computed in float. Its subnormal numbers are normal there, and
    // are not flushed.
    const double flushed_below = std::fmin(least_normal, std::numeric_limits<float>::min());
    return std::fmax(least_normal, flushed_below / epsilon<T>());
  }
}

/// Returns about log₂ ε, for a scalar that rounds. If the scalar does not tell its ε, it is found by trial.
template <class T>
Index exponent_of_epsilon() {
  // This ends the search in an exact scalar that is not declared to be one. It allows 300,000 digits.
  constexpr Index least_exponent = -1'000'000;
  if constexpr (HasRunTimePrecision<T> && !HasOwnEpsilon<T>) return 1 - working_precision<T>();
  const QuietArithmetic quiet;
  const T one_half = half<T>();
  Index exponent = 0;
  for (T next = one_half; exponent > least_exponent; next = next * one_half, --exponent) {
    if constexpr (Guardable<T>) {
      if (in_epsilons(next) < 1) break;
    } else {
      if (!certainly_unequal(T(T(1) + next), T(1))) break;
    }
  }
  return exponent;
}

}  // namespace catrsm::detail
