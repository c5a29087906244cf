#pragma once

#include <catrsm/detail/core/built_in_real.hpp>

#include <cmath>
#include <complex>
#include <concepts>
#include <limits>
#include <type_traits>

namespace catrsm {

/// An element of a field: it has `T(0)`, `T(1)`, `==` and the four operations, and multiplication
/// commutes. It needs no order, `abs`, `sqrt` or conversion from double.
template <class T>
concept Scalar = std::copyable<T> && !std::integral<T> && !std::is_pointer_v<T> && requires(const T& a) {
  T(0);
  T(1);
  { a == a } -> std::convertible_to<bool>;
  { a + a } -> std::convertible_to<T>;
  { a - a } -> std::convertible_to<T>;
  { a* a } -> std::convertible_to<T>;
  { a / a } -> std::convertible_to<T>;
};

/// What else is known of a scalar. Specialize it with any of these static members:
///
///     bool exact                    arithmetic never rounds      (else std::numeric_limits)
///     double epsilon                the gap from 1 to the next   (else std::numeric_limits)
///     double smallest               the least normal magnitude   (else std::numeric_limits)
///     double magnitude(const T&)                                 (else `abs`)
///     bool plain_equality           equal values act alike       (else true of built-in and Boost numbers)
///     T conjugate(const T&)                                      (else `conj`, or the value itself)
///     T square_root(const T&)       0 if it has no positive one  (else `sqrt`)
template <Scalar T>
struct ScalarTraits {};

namespace detail {

template <class T>
concept BlasScalar = std::same_as<T, float> || std::same_as<T, double> ||
                     std::same_as<T, std::complex<float>> || std::same_as<T, std::complex<double>>;

template <class T>
struct RealOf : std::type_identity<T> {};
template <class T>
  requires requires(const T& a) { a.imag(); } && std::is_constructible_v<T, typename T::value_type>
struct RealOf<T> : std::type_identity<typename T::value_type> {};

template <class T>
using Limits = std::numeric_limits<typename RealOf<T>::type>;

template <class T>
concept HasOwnMagnitude = requires(const T& a) { ScalarTraits<T>::magnitude(a); };

template <class T>
concept HasAbs = BuiltInNumber<T> || requires(const T& a) { static_cast<double>(abs(a)); };

template <class T>
concept HasOwnEpsilon = requires { ScalarTraits<T>::epsilon; };

template <class T>
concept HasLimits = Limits<T>::is_specialized && requires { static_cast<double>(Limits<T>::epsilon()); };

template <class T>
concept HasOwnConjugate = requires(const T& a) { ScalarTraits<T>::conjugate(a); };

template <class T>
concept HasConj = !BuiltInReal<T> && requires(const T& a) {
  { conj(a) } -> std::convertible_to<T>;
};

template <class T>
inline constexpr bool is_exact = [] {
  if constexpr (requires { ScalarTraits<T>::exact; }) {
    return ScalarTraits<T>::exact;
  } else {
    return Limits<T>::is_exact;
  }
}();

/// Rounds, and says by how much: the accuracy guard can judge its inverses.
template <class T>
concept Guardable = !is_exact<T> && (HasOwnMagnitude<T> || HasAbs<T>) && (HasOwnEpsilon<T> || HasLimits<T>);

template <class T>
auto absolute_value(const T& a) {
  if constexpr (BuiltInNumber<T>) {
    return built_in_abs(a);
  } else {
    using std::abs;
    return abs(a);
  }
}

template <Guardable T>
double magnitude(const T& a) {
  if constexpr (HasOwnMagnitude<T>) {
    return ScalarTraits<T>::magnitude(a);
  } else {
    if constexpr (BlasScalar<T> && !std::floating_point<T>) {  // `abs` is several times slower.
      const double square = double{a.real()} * a.real() + double{a.imag()} * a.imag();
      if (square >= 0x1p-900 && square <= 0x1p900) return std::sqrt(square);
    }
    return static_cast<double>(absolute_value(a));
  }
}

/// The epsilon of a scalar that has std::numeric_limits, in its own real type.
template <HasLimits T>
auto epsilon_by_limits() {
  using Real = typename RealOf<T>::type;
  if constexpr (BuiltInReal<Real>) {
    return spacing_at_one<Real>;
  } else {
    return Limits<T>::epsilon();
  }
}

template <Guardable T>
double epsilon() {
  if constexpr (HasOwnEpsilon<T>) {
    return ScalarTraits<T>::epsilon;
  } else {
    return static_cast<double>(epsilon_by_limits<T>());
  }
}

/// A scalar whose epsilon, or whose residuals, may be too small for a double to hold.
template <class T>
concept HasManyDigits =
    !HasOwnEpsilon<T> && (Limits<T>::digits10 > 30) && requires { T(Limits<T>::epsilon()); };

/// A magnitude over epsilon. With hundreds of digits, a double can hold the quotient but neither of those.
template <Guardable T>
double in_epsilons(const T& a) {
  if constexpr (HasManyDigits<T>) {
    return magnitude(T(a / T(epsilon_by_limits<T>())));
  } else {
    return magnitude(a) / epsilon<T>();
  }
}

/// The least magnitude that both T and double hold to full precision.
template <Guardable T>
double smallest() {
  double least = 0;
  if constexpr (requires { ScalarTraits<T>::smallest; }) {
    least = ScalarTraits<T>::smallest;
  } else if constexpr (HasLimits<T>) {
    least = static_cast<double>(Limits<T>::min());
  }
  return std::fmax(least, std::numeric_limits<double>::min());
}

/// The least magnitude whose rounding error is sure not to underflow. Gradual underflow would let `smallest`
/// serve. But Intel's compilers flush subnormal numbers to zero, and a BLAS's threads may do so when the
/// caller's does not. Then a residual under `smallest` vanishes, and that is ε times a number of
/// `smallest`/ε.
template <Guardable T>
double smallest_checkable() {
  if constexpr (HasManyDigits<T>) {
    return std::fmax(smallest<T>(), in_epsilons(T(Limits<T>::min())));
  } else {
    // A type with less range than float is computed in float, where its subnormal numbers are normal ones.
    const double flushed_below = std::fmin(smallest<T>(), std::numeric_limits<float>::min());
    return std::fmax(smallest<T>(), flushed_below / epsilon<T>());
  }
}

template <class T>
T conjugate(const T& a) {
  if constexpr (HasOwnConjugate<T>) {
    return ScalarTraits<T>::conjugate(a);
  } else if constexpr (HasConj<T>) {
    return conj(a);
  } else {
    return a;
  }
}

template <class T>
inline constexpr bool is_self_conjugate = !HasOwnConjugate<T> && !HasConj<T>;

template <class T>
T minus_one() {
  return T(0) - T(1);
}

}  // namespace detail
}  // namespace catrsm
