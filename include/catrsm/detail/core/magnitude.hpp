// What norms need of a scalar.
#pragma once

#include <catrsm/detail/core/built_in_real.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/scalar.hpp>

#include <cmath>
#include <limits>
#include <type_traits>

namespace catrsm::detail {

/// Its real numbers can hold a norm, to their own precision and range.
template <class T, class Real = typename RealOf<T>::type>
concept MeasuresItself =
    !HasOwnMagnitude<T> && !is_exact<T> && (BuiltInReal<Real> || requires(const T& a, const Real& x) {
      Real(abs(a));
      Real(sqrt(x));
      static_cast<bool>(x < x);
    });

template <class T>
concept HasMagnitude = MeasuresItself<T> || HasOwnMagnitude<T> || HasAbs<T>;

/// The type of a norm.
template <class T>
using Magnitude = std::conditional_t<MeasuresItself<Actual<T>>, typename RealOf<Actual<T>>::type, double>;

/// A real number of 32 bits or fewer. A sum of such may overflow, or stop growing, long before a norm does.
template <class Real>
concept ShortReal = sizeof(Real) <= sizeof(float) && requires(const Real& x) {
  static_cast<double>(x);
  static_cast<Real>(0.5);
};

/// The type in which a norm is worked out.
template <class T>
using Size = std::conditional_t<ShortReal<Magnitude<T>>, double, Magnitude<T>>;

template <class Real>
bool is_finite_size(const Real& a) {
  return !is_nan(Real(a * Real(0)));
}

/// The greater, or NaN if either is.
template <class Real>
Real max_or_nan(const Real& a, const Real& b) {
  if constexpr (Interval<Real> && requires { Real(max(a, b)); }) {
    return max(a, b);
  } else {
    return is_nan(b) || certainly_less(a, b) ? b : a;
  }
}

template <class Real>
Real root_of_size(const Real& a) {
  if constexpr (BuiltInReal<Real>) {
    return built_in_sqrt(a);
  } else {
    using std::sqrt;
    return Real(sqrt(a));
  }
}

template <HasMagnitude T>
Size<T> size_of(const T& a) {
  // `abs` calls a complex number infinite if one part is, whatever the other.
  if constexpr (!is_self_conjugate<T> && std::numeric_limits<Size<T>>::has_quiet_NaN) {
    if (is_nan(a)) return std::numeric_limits<Size<T>>::quiet_NaN();
  }
  if constexpr (HasOwnMagnitude<T>) {
    return ScalarTraits<T>::magnitude(a);
  } else if constexpr (BlasScalar<T>) {
    return magnitude(a);
  } else {
    return static_cast<Size<T>>(absolute_value(a));
  }
}

}  // namespace catrsm::detail
