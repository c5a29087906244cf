// Tests of Amount, the planner's number type, whose arithmetic is done in integers.

#include "../support/numbers.hpp"

#include <catrsm/detail/core/amount.hpp>

#include <doctest/doctest.h>

#include <cmath>

namespace {

TEST_SUITE("amounts") {
  using catrsm::detail::Amount;

  TEST_CASE("arithmetic on Amounts agrees with that on doubles, except in the last bits") {
    support::Dice dice(1);
    const auto near = [](Amount found, double wanted, double tolerance) {
      return std::abs(static_cast<double>(found) - wanted) <= tolerance;
    };
    for (int trial = 0; trial < 20'000; ++trial) {
      const int largest_exponent = dice.among({1, 60, 300});
      const double x = std::ldexp(dice.uniform(), dice.between(-largest_exponent, largest_exponent));
      const double y = std::ldexp(dice.uniform(), dice.between(-largest_exponent, largest_exponent));
      const Amount a = Amount::of(x);
      const Amount b = Amount::of(y);
      const double ulp = 0x1p-52;
      const double larger = std::max(std::abs(x), std::abs(y));
      CHECK((static_cast<double>(a) == x && (a < b) == (x < y) && (a < 0) == (x < 0)));
      CHECK((near(a + b, x + y, 2 * ulp * larger) && near(a - b, x - y, 2 * ulp * larger)));
      CHECK((near(a * b, x * y, ulp * std::abs(x * y)) && near(a / b, x / y, ulp * std::abs(x / y))));
      CHECK(near(sqrt(a * a), std::abs(x), 0x1p-29 * std::abs(x)));
    }
  }

  TEST_CASE("arithmetic on Amounts is exact for integers below 2^53") {
    constexpr support::Index large = (support::Index{1} << 53U) - 1;
    CHECK((Amount(large) - (large - 1) == 1 && Amount(large) - large == 0));
    // These factors are just under 2^26.5, so their product needs all 53 bits.
    CHECK((Amount(94'906'265) * 94'906'263).whole() == support::Index{94'906'265} * 94'906'263);
    CHECK((Amount(21) / 7 == 3 && sqrt(Amount(49)) == 7 && sqrt(Amount(0)) == 0));
    CHECK(((Amount(-7) / 2).whole() == -3 && Amount::unlimited().whole() == support::Index{1} << 62U));
  }
}

}  // namespace
