#pragma once

// Division of scalars, which for complex numbers avoids needless overflow and underflow.
//
// The compiler's own complex division can overflow near the ends of the range although the quotient is
// representable. Under -fcx-limited-range it squares the divisor, and so overflows much sooner.

#include <catrsm/detail/core/built_in_real.hpp>

#include <algorithm>
#include <complex>

namespace catrsm::detail {

/// Returns a / b.
template <class T, class Divisor>
T quotient(const T& a, const Divisor& b) {
  return a / b;
}

/// Returns a power of two whose product with z is far enough from both overflow and underflow to be an
/// operand of Smith's method. For most z it is 1.
template <BuiltInReal Real>
Real scale_for_division(const std::complex<Real>& z) {
  constexpr RealFormat format = format_of<Real>;
  // Smith's method adds two numbers that are each up to the larger part of z, so it needs room at the top.
  constexpr Real near_overflow = two_to_the<Real>(format.max_exponent - 2);
  constexpr Real scale_down = static_cast<Real>(0.25);
  // Below (the least normal number)/ε, an underflow in a product would be more than a rounding error.
  constexpr Real near_underflow = two_to_the<Real>(format.min_exponent - 1) / spacing_at_one<Real>;
  // A factor of 1/ε² lifts even the least subnormal number to that bound. The cap matters only for 16-bit
  // numbers, in which 1/ε² would itself overflow.
  constexpr Real scale_up = two_to_the<Real>(std::min(2 * (format.digits - 1), format.max_exponent - 4));

  const Real larger_part = std::max(built_in_abs(z.real()), built_in_abs(z.imag()));
  if (larger_part >= near_overflow) return scale_down;
  if (larger_part < near_underflow) return scale_up;
  return 1;
}

/// Returns a / b by Smith's method, on scaled operands. For b = c + d·i with |d| ≤ |c|, and r = d/c,
///
///     (x + y·i) / b = ((x + y·r) + (y − x·r)·i) / (c + d·r).
template <BuiltInReal Real>
std::complex<Real> quotient(std::complex<Real> a, std::complex<Real> b) {
  if (b.imag() == 0) return a / b.real();
  // The compiler's division has the standard rules for infinities and NaN.
  for (const Real component : {a.real(), a.imag(), b.real(), b.imag()}) {
    if (!__builtin_isfinite(component)) return a / b;
  }

  const Real scale_of_a = scale_for_division(a);
  const Real scale_of_b = scale_for_division(b);
  a *= scale_of_a;
  b *= scale_of_b;
  const Real unscale = scale_of_b / scale_of_a;

  // Multiplying both operands by −i keeps their quotient, and makes the real part of b its larger one.
  if (built_in_abs(b.imag()) > built_in_abs(b.real())) {
    a = {a.imag(), -a.real()};
    b = {b.imag(), -b.real()};
  }
  const Real r = b.imag() / b.real();
  const Real divisor = b.real() + b.imag() * r;
  return {(a.real() + a.imag() * r) / divisor * unscale, (a.imag() - a.real() * r) / divisor * unscale};
}

}  // namespace catrsm::detail
