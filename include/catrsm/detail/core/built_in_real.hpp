// The compiler's own floating-point types. The standard library serves float, double and long double, but it
// may have no limits, `abs` or `sqrt` for __float128 and _Float16.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <concepts>
#include <limits>

namespace catrsm::detail {

template <class T>
concept StandardReal = std::same_as<T, float> || std::same_as<T, double> || std::same_as<T, long double>;

/// The parameters of a binary floating-point format, with the meanings that std::numeric_limits gives them.
struct RealFormat {
  int digits = 0;
  int min_exponent = 0;
  int max_exponent = 0;
};

/// Any type but a built-in real one has a format of 0 digits.
template <class T>
inline constexpr RealFormat format_of{};
template <std::floating_point T>
inline constexpr RealFormat format_of<T>{std::numeric_limits<T>::digits, std::numeric_limits<T>::min_exponent,
                                         std::numeric_limits<T>::max_exponent};

// These are IEEE 754's binary128 and binary16.
#ifdef __SIZEOF_FLOAT128__
template <>
inline constexpr RealFormat format_of<__float128>{113, -16381, 16384};
#endif
#ifdef __FLT16_MAX__
template <>
inline constexpr RealFormat format_of<_Float16>{11, -13, 16};
#endif

template <class T>
concept BuiltInReal = (format_of<T>.digits > 0);

template <BuiltInReal Real>
constexpr Real two_to_the(int exponent) {
  const Real factor = static_cast<Real>(exponent < 0 ? 0.5 : 2.0);
  Real power = 1;
  for (int step = 0; step < std::max(exponent, -exponent); ++step) power *= factor;
  return power;
}

/// The spacing of the numbers just above 1. This is not always std::numeric_limits' epsilon: IBM's long
/// double is a pair of doubles, so its epsilon is the least subnormal number, although it has only 106
/// digits.
template <BuiltInReal Real>
inline constexpr Real spacing_at_one = two_to_the<Real>(1 - format_of<Real>.digits);

template <BuiltInReal Real>
Real built_in_abs(Real x) {
  if constexpr (StandardReal<Real>) {
    return std::abs(x);
  } else {
    return __builtin_signbit(static_cast<double>(x)) ? -x : x;
  }
}

template <BuiltInReal Real>
Real built_in_sqrt(Real x) {
  if constexpr (StandardReal<Real>) {
    return std::sqrt(x);
  } else if constexpr (format_of<Real>.digits <= format_of<double>.digits) {
    return static_cast<Real>(std::sqrt(static_cast<double>(x)));
  } else {
    if (!__builtin_isfinite(x) || x <= 0) return static_cast<Real>(std::sqrt(static_cast<double>(x)));

    // The first guess is a double, so x is brought into that range by √(s²·x) = s·√x.
    constexpr Real s = 0x1p500;
    if (x > s * s) return s * built_in_sqrt<Real>(x / (s * s));
    if (x < 1 / (s * s)) return built_in_sqrt<Real>(x * (s * s)) / s;

    // Each of Newton's steps doubles the digits that are right.
    Real root = std::sqrt(static_cast<double>(x));
    for (int right = format_of<double>.digits - 1; right < format_of<Real>.digits; right *= 2)
      root = (root + x / root) / 2;
    return root;
  }
}

template <BuiltInReal Real>
Real built_in_abs(const std::complex<Real>& z) {
  if constexpr (StandardReal<Real>) {
    return std::abs(z);
  } else {
    // Dividing by the larger part keeps the squares in range.
    const Real real = built_in_abs(z.real());
    const Real imaginary = built_in_abs(z.imag());
    if (!__builtin_isfinite(real) || !__builtin_isfinite(imaginary) || imaginary == 0)
      return real + imaginary;
    const Real larger = std::max(real, imaginary);
    const Real ratio = std::min(real, imaginary) / larger;
    return larger * built_in_sqrt<Real>(1 + ratio * ratio);
  }
}

template <class T>
inline constexpr bool is_built_in_complex = false;
template <BuiltInReal Real>
inline constexpr bool is_built_in_complex<std::complex<Real>> = true;

/// A built-in real number, or std::complex of one.
template <class T>
concept BuiltInNumber = BuiltInReal<T> || is_built_in_complex<T>;

}  // namespace catrsm::detail
