#pragma once

// The real types in which norms are computed and returned, and the arithmetic that norms need of them.
//
//     scalar T              Magnitude<T>, for results    WideMagnitude<T>, for sums
//     float                 float                        double
//     std::complex<double>  double                       double
//     a 50-digit number     the same number              the same number
//     a rational            double                       double

#include <catrsm/detail/core/built_in_real.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/conjugate.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/magnitude.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/scalar.hpp>

#include <cmath>
#include <limits>
#include <type_traits>

namespace catrsm::detail {

/// A scalar whose own real type can hold a norm, because it rounds and has `abs`, `sqrt` and an order. The
/// norm then keeps the scalar's precision and range.
template <class T, class Real = typename RealOf<T>::type>
concept HoldsItsOwnNorm =
    !HasOwnMagnitude<T> && !is_exact<T> && (BuiltInReal<Real> || requires(const T& a, const Real& x) {
      Real(abs(a));
      Real(sqrt(x));
      static_cast<bool>(x < x);
    });

/// A scalar whose matrices have norms.
template <class T>
concept HasMagnitude = HoldsItsOwnNorm<T> || HasOwnMagnitude<T> || HasAbs<T>;

/// The type in which a norm is returned to the user.
template <class T>
using Magnitude = std::conditional_t<HoldsItsOwnNorm<Actual<T>>, typename RealOf<Actual<T>>::type, double>;

/// A real type of at most 32 bits that converts to and from double. A sum of squares in such a type may
/// overflow, or stop growing, long before the norm itself is out of range.
template <class Real>
concept ShortReal = sizeof(Real) <= sizeof(float) && requires(const Real& x) {
  static_cast<double>(x);
  static_cast<Real>(0.5);
};

/// The type in which a norm is computed. It is at least as wide as Magnitude<T>.
template <class T>
using WideMagnitude = std::conditional_t<ShortReal<Magnitude<T>>, double, Magnitude<T>>;

/// Returns |a|, or NaN if either part of a complex a is NaN.
template <HasMagnitude T>
WideMagnitude<T> wide_magnitude(const T& a) {
  using Wide = WideMagnitude<T>;
  // The complex `abs` of (∞, NaN) is ∞, which would hide the NaN.
  if constexpr (!is_self_conjugate<T> && std::numeric_limits<Wide>::has_quiet_NaN) {
    if (is_nan(a)) return std::numeric_limits<Wide>::quiet_NaN();
  }
  if constexpr (HasOwnMagnitude<T>) {
    return ScalarTraits<T>::magnitude(a);
  } else if constexpr (BlasScalar<T>) {
    return magnitude(a);
  } else if constexpr (std::is_same_v<Wide, double>) {
    return as_double<typename RealOf<T>::type>(absolute_value(a));
  } else {
    return static_cast<Wide>(absolute_value(a));
  }
}

/// Returns whether a is neither infinite nor NaN. Not every real type has `isfinite`, but a·0 is NaN in just
/// those two cases.
template <class Real>
bool is_finite_magnitude(const Real& a) {
  return !is_nan(Real(a * Real(0)));
}

/// Returns the greater of a and b, or NaN if either is NaN.
template <class Real>
Real max_or_nan(const Real& a, const Real& b) {
  if constexpr (Interval<Real> && requires { Real(max(a, b)); }) {
    // Of two intervals that overlap, neither is the greater. Their own `max` encloses the true maximum.
    return max(a, b);
  } else {
    const bool b_prevails = is_nan(b) || certainly_less(a, b);
    return b_prevails ? b : a;
  }
}

template <class Real>
Real sqrt_of_magnitude(const Real& a) {
  if constexpr (BuiltInReal<Real>) {
    return built_in_sqrt(a);
  } else {
    using std::sqrt;
    return Real(sqrt(a));
  }
}

}  // namespace catrsm::detail
