#pragma once

// What the library can find out about a scalar at compile time.
//
// A concept named HasOwnX says that the user's ScalarTraits give X. They take precedence over the standard
// sources, which are std::numeric_limits and the functions that argument-dependent lookup finds.

#include <catrsm/detail/core/built_in_real.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <cmath>
#include <complex>
#include <concepts>
#include <limits>
#include <type_traits>

namespace catrsm::detail {

/// One of the four types that a BLAS serves.
template <class T>
concept BlasScalar = std::same_as<T, float> || std::same_as<T, double> ||
                     std::same_as<T, std::complex<float>> || std::same_as<T, std::complex<double>>;

/// `RealOf<T>::type` is the type of a complex scalar's real part. For any other scalar it is T.
template <class T>
struct RealOf : std::type_identity<T> {};
template <class T>
  requires requires(const T& a) {
    { a.imag() } -> std::convertible_to<typename T::value_type>;
  } && std::is_constructible_v<T, typename T::value_type>
struct RealOf<T> : std::type_identity<typename T::value_type> {};

/// A number of Boost.Multiprecision, which is known by its backend. A class that derives from one and adds to
/// it is not.
template <class T>
concept BoostNumber = sizeof(T) == sizeof(typename T::backend_type);

/// Boost's cpp_bin_float, of any precision.
template <class T>
concept CppBinFloat =
    BoostNumber<T> && requires(T& x) { x.backend().bits().limbs() + T::backend_type::exponent_zero; };

/// A complex number that is known to be just its two parts.
template <class T, class Real = typename RealOf<T>::type>
concept ComplexOfParts = !std::same_as<T, Real> && (std::same_as<T, std::complex<Real>> || BoostNumber<T>);

/// The number of real numbers that make up a scalar.
template <class T>
inline constexpr Index parts_of = ComplexOfParts<T> ? 2 : 1;

template <class T>
concept HasOwnToDouble = requires(const T& x) { ScalarTraits<T>::to_double(x); };

/// Returns about the value of x, which is a number of the type `Real` or an expression of such numbers.
template <class Real, class X>
  requires HasOwnToDouble<Real> || requires(const X& x) { static_cast<double>(x); }
double as_double(const X& x) {
  if constexpr (HasOwnToDouble<Real>) {
    return ScalarTraits<Real>::to_double(x);
  } else {
    return static_cast<double>(x);
  }
}

/// The std::numeric_limits of a scalar or, if it is complex, those of its real part.
template <class T>
using Limits = std::numeric_limits<typename RealOf<T>::type>;

/// A scalar whose std::numeric_limits exist, and give an epsilon that converts to double.
template <class T>
concept HasLimits = Limits<T>::is_specialized && requires { static_cast<double>(Limits<T>::epsilon()); };

template <class T>
concept HasOwnEpsilon = requires { ScalarTraits<T>::epsilon; };

template <class T>
concept HasOwnMagnitude = requires(const T& a) { ScalarTraits<T>::magnitude(a); };

/// A scalar with an absolute value that converts to double.
template <class T>
concept HasAbs =
    BuiltInNumber<T> || requires(const T& a) { detail::as_double<typename RealOf<T>::type>(abs(a)); };

/// Whether a scalar's arithmetic never rounds. This is true of rationals and of finite fields.
template <class T>
inline constexpr bool is_exact = [] {
  if constexpr (requires { ScalarTraits<T>::exact; }) {
    return ScalarTraits<T>::exact;
  } else {
    return Limits<T>::is_exact;
  }
}();

template <class T>
concept HasOwnPrecision = requires(const T& x) {
  ScalarTraits<T>::precision(x);
  ScalarTraits<T>::set_default_precision(ScalarTraits<T>::default_precision());
};

/// One of Boost's numbers whose precision is set at run time. Its limits are either missing, or claim the
/// greatest number of digits.
template <class T>
concept BoostRunTimeNumber = BoostNumber<T> && requires {
  T::backend_type::default_precision();
} && (!Limits<T>::is_specialized || Limits<T>::digits == std::numeric_limits<int>::max());

/// A type that has a default precision of its own. A std::complex has only that of its parts.
template <class T>
concept HasDefaultPrecision = HasOwnPrecision<T> || BoostRunTimeNumber<T>;

/// A scalar whose precision is set at run time (working_precision.hpp).
template <class T>
concept HasRunTimePrecision =
    HasDefaultPrecision<T> || (ComplexOfParts<T> && HasDefaultPrecision<typename RealOf<T>::type>);

/// A scalar that rounds, and has both a magnitude and an epsilon. The accuracy guard (docs/accuracy.md)
/// needs those two to compare a residual with its bound.
template <class T>
concept Guardable = !is_exact<T> && (HasOwnMagnitude<T> || HasAbs<T>) &&
                    (HasOwnEpsilon<T> || HasLimits<T> || HasRunTimePrecision<T>);

}  // namespace catrsm::detail
