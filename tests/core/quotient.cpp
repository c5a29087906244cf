// Tests of complex division near overflow and underflow, against division in long double.

#include "../support/numbers.hpp"

#include <catrsm/detail/core/quotient.hpp>

#include <doctest/doctest.h>

#include <cmath>
#include <complex>
#include <limits>

namespace {

TEST_CASE_TEMPLATE("complex division is accurate near both ends of the range of", Real, float, double) {
  using Limits = std::numeric_limits<Real>;
  using Wide = std::complex<long double>;
  support::Dice dice(1);
  const auto random_complex = [&] {
    // The number is near overflow, or subnormal or nearly so, or anywhere between.
    const int least = Limits::min_exponent - Limits::digits + 3;
    const int exponent = dice.among(
        {Limits::max_exponent + 1, least + dice.between(0, 60), dice.between(least, Limits::max_exponent)});
    // Each component is usually of that magnitude, but is sometimes 2³⁰ times smaller, or underflows to 0.
    const auto component = [&] {
      return std::ldexp(static_cast<Real>(dice.uniform()), exponent - dice.among({0, 0, 0, 30, 5000}));
    };
    return std::complex<Real>{component(), component()};
  };
  int representable = 0;
  for (int trial = 0; trial < 20'000; ++trial) {
    const std::complex<Real> a = random_complex();
    const std::complex<Real> b = random_complex();
    const Wide wanted = Wide(a) / Wide(b);
    const bool is_representable = std::abs(wanted) <= Limits::max();
    if (!is_representable) continue;
    ++representable;
    CHECK(std::abs(Wide(catrsm::detail::quotient(a, b)) - wanted) <=
          4 * Limits::epsilon() * std::max<long double>(std::abs(wanted), Limits::min()));
  }
  CHECK(representable > 10'000);
}

}  // namespace
