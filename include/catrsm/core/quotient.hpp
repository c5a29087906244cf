#pragma once

#include <catrsm/core/scalar.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <concepts>
#include <limits>

namespace catrsm::detail {

template <class T, class Divisor>
T quotient(const T& a, const Divisor& b) {
  return a / b;
}

/// Smith's method, on operands brought away from the ends of the range. The compiler's own division overflows
/// there, and under -fcx-limited-range half way there.
template <std::floating_point Real>
std::complex<Real> quotient(std::complex<Real> a, std::complex<Real> b) {
  if (b.imag() == 0) return a / b.real();
  for (const Real part : {a.real(), a.imag(), b.real(), b.imag()}) {
    if (!std::isfinite(part)) return a / b;
  }
  const auto bring_in = [](std::complex<Real>& z) {
    using Limits = std::numeric_limits<Real>;
    constexpr Real epsilon = Limits::epsilon();
    const Real size = std::max(std::abs(z.real()), std::abs(z.imag()));
    Real factor = 1;
    if (size > Limits::max() / 4) factor = 0.25;
    if (size < Limits::min() / epsilon) factor = 1 / (epsilon * epsilon);
    z *= factor;
    return factor;
  };
  const Real undo = bring_in(b) / bring_in(a);
  if (std::abs(b.imag()) > std::abs(b.real())) {
    a = {a.imag(), -a.real()};
    b = {b.imag(), -b.real()};
  }
  const Real ratio = b.imag() / b.real();
  const Real divisor = b.real() + b.imag() * ratio;
  return {(a.real() + a.imag() * ratio) / divisor * undo, (a.imag() - a.real() * ratio) / divisor * undo};
}

}  // namespace catrsm::detail
