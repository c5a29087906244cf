// What norms need of a scalar.
#pragma once

#include <catrsm/core/dry.hpp>

namespace catrsm::detail {

/// Its real numbers can hold a norm, to their own precision and range.
template <class T, class Real = typename RealOf<T>::type>
concept MeasuresItself =
    !HasOwnMagnitude<T> && !is_exact<T> && (std::floating_point<Real> || requires(const T& a, const Real& x) {
      Real(abs(a));
      Real(sqrt(x));
      static_cast<bool>(x < x);
    });

template <class T>
concept HasMagnitude = MeasuresItself<T> || HasOwnMagnitude<T> || HasAbs<T>;

/// The type of a norm.
template <class T>
using Magnitude = std::conditional_t<MeasuresItself<Actual<T>>, typename RealOf<Actual<T>>::type, double>;

/// The type in which one is worked out.
template <class T>
using Size = std::conditional_t<std::same_as<Magnitude<T>, float>, double, Magnitude<T>>;

template <class T>
bool is_nan(const T& a) {
  return !(a == a);  // NOLINT(misc-redundant-expression)
}

template <class Real>
bool is_finite_size(const Real& a) {
  return !is_nan(Real(a * Real(0)));
}

/// The greater, or NaN if either is.
template <class Real>
Real worse(const Real& a, const Real& b) {
  return is_nan(b) || a < b ? b : a;
}

template <class Real>
Real root_of_size(const Real& a) {
  using std::sqrt;
  return Real(sqrt(a));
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
    using std::abs;
    return static_cast<Size<T>>(abs(a));
  }
}

}  // namespace catrsm::detail
