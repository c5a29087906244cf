#pragma once

// The formats, absolute values and square roots of the compiler's own floating-point types.
//
// The standard library serves float, double and long double. But it may have no std::numeric_limits, `abs` or
// `sqrt` for __float128 and _Float16, so this file supplies them for all five alike.

#include <algorithm>
#include <cmath>
#include <complex>
#include <concepts>
#include <limits>

namespace catrsm::detail {

/// A real type for which the standard library is sure to have its functions.
template <class T>
concept StandardReal = std::same_as<T, float> || std::same_as<T, double> || std::same_as<T, long double>;

/// The parameters of a binary floating-point format, with the meanings that std::numeric_limits gives them.
struct RealFormat {
  int digits = 0;        ///< The bits of the significand.
  int min_exponent = 0;  ///< The least normal number is 2^(min_exponent − 1).
  int max_exponent = 0;  ///< Numbers overflow at 2^max_exponent.
};

/// The format of a built-in real type. For any other type, it has 0 digits.
template <class T>
inline constexpr RealFormat format_of{};
template <std::floating_point T>
inline constexpr RealFormat format_of<T>{.digits = std::numeric_limits<T>::digits,
                                         .min_exponent = std::numeric_limits<T>::min_exponent,
                                         .max_exponent = std::numeric_limits<T>::max_exponent};

// These are IEEE 754's binary128 and binary16.
#ifdef __SIZEOF_FLOAT128__
template <>
inline constexpr RealFormat format_of<__float128>{
    .digits = 113, .min_exponent = -16381, .max_exponent = 16384};
#endif
// Before version 13, g++ defines this macro on Arm too, although only x86 has the type in C++.
#if defined(__FLT16_MAX__) && (defined(__clang__) || defined(__x86_64__) || __GNUC__ >= 13)
#define CATRSM_HAS_FLOAT16
template <>
inline constexpr RealFormat format_of<_Float16>{.digits = 11, .min_exponent = -13, .max_exponent = 16};
#endif

template <class T>
concept BuiltInReal = (format_of<T>.digits > 0);

template <class T>
inline constexpr bool is_built_in_complex = false;
template <BuiltInReal Real>
inline constexpr bool is_built_in_complex<std::complex<Real>> = true;

/// A built-in real number, or std::complex of one.
template <class T>
concept BuiltInNumber = BuiltInReal<T> || is_built_in_complex<T>;

/// Returns 2^exponent. Unlike std::ldexp, it can be evaluated at compile time.
template <BuiltInReal Real>
constexpr Real two_to_the(int exponent) {
  const Real factor = static_cast<Real>(exponent < 0 ? 0.5 : 2.0);
  const int factors = exponent < 0 ? -exponent : exponent;
  Real power = 1;
  for (int step = 0; step < factors; ++step) power *= factor;
  return power;
}

/// The gap between 1 and the next larger number of full precision. This is not always the epsilon of
/// std::numeric_limits. IBM's long double is a pair of doubles, so it can hold 1 plus the least subnormal
/// number, and gives that as its epsilon although it has only 106 digits.
template <BuiltInReal Real>
inline constexpr Real spacing_at_one = two_to_the<Real>(1 - format_of<Real>.digits);

/// Returns |x|.
template <BuiltInReal Real>
Real built_in_abs(Real x) {
  if constexpr (StandardReal<Real>) {
    return std::abs(x);
  } else {
    // Unlike x < 0, the sign bit also finds −0.
    return __builtin_signbit(static_cast<double>(x)) ? -x : x;
  }
}

/// Returns √x for a type with more digits than double, by Newton's method from a double's root.
template <BuiltInReal Real>
Real sqrt_by_newton(Real x) {
  // For 0, a negative number, infinity and NaN, a double's root is already the answer.
  if (!__builtin_isfinite(x) || x <= 0) return static_cast<Real>(std::sqrt(static_cast<double>(x)));

  // The identity √(s²·x) = s·√x brings x within 2^±1000, where a double can hold it.
  constexpr Real s = 0x1p500;
  if (x > s * s) return s * sqrt_by_newton<Real>(x / (s * s));
  if (x < 1 / (s * s)) return sqrt_by_newton<Real>(x * (s * s)) / s;

  Real root = std::sqrt(static_cast<double>(x));
  int correct_digits = format_of<double>.digits - 1;
  while (correct_digits < format_of<Real>.digits) {
    root = (root + x / root) / 2;
    correct_digits *= 2;
  }
  return root;
}

/// Returns √x.
template <BuiltInReal Real>
Real built_in_sqrt(Real x) {
  if constexpr (StandardReal<Real>) {
    return std::sqrt(x);
  } else if constexpr (format_of<Real>.digits <= format_of<double>.digits) {
    return static_cast<Real>(std::sqrt(static_cast<double>(x)));
  } else {
    return sqrt_by_newton(x);
  }
}

/// Returns |z|, which overflows only if the result itself is out of range.
template <BuiltInReal Real>
Real built_in_abs(const std::complex<Real>& z) {
  if constexpr (StandardReal<Real>) {
    return std::abs(z);
  } else {
    const Real real = built_in_abs(z.real());
    const Real imaginary = built_in_abs(z.imag());
    const bool is_finite = __builtin_isfinite(real) && __builtin_isfinite(imaginary);
    if (!is_finite || imaginary == 0) return real + imaginary;

    // |z| = larger·√(1 + (smaller/larger)²), in which no square can overflow.
    const Real larger = std::max(real, imaginary);
    const Real ratio = std::min(real, imaginary) / larger;
    return larger * built_in_sqrt<Real>(1 + ratio * ratio);
  }
}

}  // namespace catrsm::detail
