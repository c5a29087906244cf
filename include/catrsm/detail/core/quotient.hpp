#pragma once

#include <catrsm/detail/core/built_in_real.hpp>

#include <algorithm>
#include <complex>

namespace catrsm::detail {

template <class T, class Divisor>
T quotient(const T& a, const Divisor& b) {
  return a / b;
}

/// Smith's method, on operands brought away from the ends of the range. The compiler's own division overflows
/// there, and under -fcx-limited-range half way there.
template <BuiltInReal Real>
std::complex<Real> quotient(std::complex<Real> a, std::complex<Real> b) {
  if (b.imag() == 0) return a / b.real();
  for (const Real part : {a.real(), a.imag(), b.real(), b.imag()}) {
    if (!__builtin_isfinite(part)) return a / b;
  }
  const auto bring_in = [](std::complex<Real>& z) {
    constexpr Real epsilon = spacing_at_one<Real>;
    constexpr Real near_overflow = two_to_the<Real>(format_of<Real>.max_exponent - 2);
    constexpr Real near_underflow = two_to_the<Real>(format_of<Real>.min_exponent - 1) / epsilon;
    // This brings up even the least subnormal number. Only in 16 bits must it be held back from overflow.
    constexpr Real boost =
        two_to_the<Real>(std::min(2 * (format_of<Real>.digits - 1), format_of<Real>.max_exponent - 4));
    const Real size = std::max(built_in_abs(z.real()), built_in_abs(z.imag()));
    Real factor = 1;
    if (size >= near_overflow) factor = static_cast<Real>(0.25);
    if (size < near_underflow) factor = boost;
    z *= factor;
    return factor;
  };
  const Real undo = bring_in(b) / bring_in(a);
  if (built_in_abs(b.imag()) > built_in_abs(b.real())) {
    a = {a.imag(), -a.real()};
    b = {b.imag(), -b.real()};
  }
  const Real ratio = b.imag() / b.real();
  const Real divisor = b.real() + b.imag() * ratio;
  return {(a.real() + a.imag() * ratio) / divisor * undo, (a.imag() - a.real() * ratio) / divisor * undo};
}

}  // namespace catrsm::detail
