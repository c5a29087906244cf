#pragma once

#include <catrsm/detail/core/quotient.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <compare>
#include <concepts>
#include <cstdint>
#include <utility>

namespace catrsm::detail {

/// A floating-point number whose arithmetic is done in integers, and cut off after 53 bits. Ranks that decide
/// by it decide alike, whatever their compilers, flags and rounding modes, and it sets off no trap.
///
/// Integers and literals convert to it, but no `double` that was computed at run time does so unseen.
class Amount {
 public:
  constexpr Amount() = default;
  template <std::integral Integer>
  constexpr Amount(Integer count)
      : value_(sizeof count <= 4 ? static_cast<double>(count) : packed(count, 0).value_) {}
  consteval Amount(double literal) : value_(literal) {}

  /// A figure that all ranks were given. Infinity and NaN count as very large, and a subnormal as 0.
  static constexpr Amount of(double given) {
    const Parts parts(given);
    return packed(parts.digits, parts.exponent, parts.negative);
  }
  static constexpr Amount unlimited() { return 0x1p1000; }

  explicit operator double() const { return value_; }
  /// Towards zero, and at most 2⁶² in size.
  constexpr Index whole() const { return static_cast<Index>(std::clamp(value_, -0x1p62, 0x1p62)); }

  friend constexpr auto operator<=>(Amount a, Amount b) = default;

  friend constexpr Amount operator+(Amount a, Amount b) {
    constexpr int spare = 8;  // bits, so that a difference keeps its last digits
    Parts x(a.value_);
    Parts y(b.value_);
    if (x.exponent < y.exponent) std::swap(x, y);
    const std::int64_t lesser = y.digits << spare >> std::min(x.exponent - y.exponent, 63);
    return packed((x.digits << spare) + (x.negative == y.negative ? lesser : -lesser), x.exponent - spare,
                  x.negative);
  }
  friend constexpr Amount operator-(Amount a, Amount b) {
    b.value_ = -b.value_;
    return a + b;
  }
  friend constexpr Amount operator*(Amount a, Amount b) {
    constexpr int half = fraction_bits / 2;
    constexpr std::int64_t low = (1 << half) - 1;
    const Parts x(a.value_);
    const Parts y(b.value_);
    const std::int64_t middle = (x.digits >> half) * (y.digits & low) +
                                (x.digits & low) * (y.digits >> half) +
                                ((x.digits & low) * (y.digits & low) >> half);
    return packed((x.digits >> half) * (y.digits >> half) + (middle >> half),
                  x.exponent + y.exponent + 2 * half, x.negative != y.negative);
  }
  friend constexpr Amount operator/(Amount a, Amount b) {
    Parts x(a.value_);
    const Parts y(b.value_);
    if (y.digits == 0) return a * unlimited();
    // Long division, in as many bits at a time as fit beside the remainder.
    constexpr int step = 10;
    std::int64_t quotient = 0;
    for (; quotient < unit && x.digits != 0; x.exponent -= step) {
      quotient = (quotient << step) + (x.digits << step) / y.digits;
      x.digits = (x.digits << step) % y.digits;
    }
    return packed(quotient, x.exponent - y.exponent, x.negative != y.negative);
  }
  constexpr Amount& operator+=(Amount other) { return *this = *this + other; }
  constexpr Amount& operator-=(Amount other) { return *this = *this - other; }

  /// To 30 bits. The processor's root is only a first guess.
  friend Amount sqrt(Amount a) {
    const Parts x(a.value_);
    const int shift = x.exponent % 2 == 0 ? 8 : 9;
    const std::int64_t square = x.digits << shift;
    auto root = static_cast<std::int64_t>(std::sqrt(static_cast<double>(square))) + 1;
    while (root * root > square) --root;
    return packed(root, (x.exponent - shift) / 2);
  }

 private:
  static constexpr int fraction_bits = 52;
  static constexpr std::int64_t unit = std::int64_t{1} << fraction_bits;
  static constexpr int bias = 1023 + fraction_bits;

  /// ±digits·2^exponent, where the digits are 0 or have exactly 53 bits.
  struct Parts {
    constexpr explicit Parts(double value) : Parts(std::bit_cast<std::int64_t>(value)) {}
    constexpr explicit Parts(std::int64_t bits)
        : negative(bits < 0),
          exponent(static_cast<int>(bits >> fraction_bits & 0x7ff) - bias),
          digits(exponent == -bias ? 0 : (bits & (unit - 1)) | unit) {}
    bool negative;
    int exponent;
    std::int64_t digits;
  };

  [[gnu::noinline]] static constexpr Amount packed(std::int64_t digits, int exponent, bool negative = false) {
    const auto size = static_cast<std::uint64_t>(digits < 0 ? -digits : digits);
    const int zeros = std::countl_zero(size);
    const int biased = std::min(exponent + 63 - fraction_bits - zeros + bias, 0x7fe);
    Amount amount;
    if (size == 0 || biased <= 0) return amount;
    const auto fraction = static_cast<std::int64_t>(size << zeros >> (63 - fraction_bits)) - unit;
    amount.value_ = std::bit_cast<double>(biased * unit + fraction);
    if (negative != (digits < 0)) amount.value_ = -amount.value_;
    return amount;
  }

  double value_ = 0;  ///< which is only ever compared, negated and taken apart
};

}  // namespace catrsm::detail
