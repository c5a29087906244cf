#pragma once

// What the library can find out about a scalar at compile time.
//
// A concept named HasOwnX says that the user's ScalarTraits give X. They take precedence over the standard
// sources, which are std::numeric_limits and the functions that argument-dependent lookup finds.

#include <catrsm/detail/core/built_in_real.hpp>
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
  requires requires(const T& a) { a.imag(); } && std::is_constructible_v<T, typename T::value_type>
struct RealOf<T> : std::type_identity<typename T::value_type> {};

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
concept HasAbs = BuiltInNumber<T> || requires(const T& a) { static_cast<double>(abs(a)); };

/// Whether a scalar's arithmetic never rounds. This is true of rationals and of finite fields.
template <class T>
inline constexpr bool is_exact = [] {
  if constexpr (requires { ScalarTraits<T>::exact; }) {
    return ScalarTraits<T>::exact;
  } else {
    return Limits<T>::is_exact;
  }
}();

/// A scalar that rounds, and has both a magnitude and an epsilon. The accuracy guard (docs/accuracy.md)
/// needs those two to compare a residual with its bound.
template <class T>
concept Guardable = !is_exact<T> && (HasOwnMagnitude<T> || HasAbs<T>) && (HasOwnEpsilon<T> || HasLimits<T>);

}  // namespace catrsm::detail
