#pragma once

#include <catrsm/core/index.hpp>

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
  constexpr Amount(Integer count) : Amount(static_cast<std::int64_t>(count), 0) {}
  consteval Amount(double literal) : Amount(of(literal)) {}

  /// A figure that all ranks were given. Infinity and NaN count as very large, and a subnormal as 0.
  static constexpr Amount of(double given) {
    const auto bits = std::bit_cast<std::uint64_t>(given);
    const auto biased = static_cast<int>(bits >> fraction_bits & 0x7ffU);
    const auto digits = static_cast<std::int64_t>((bits & (unit - 1)) | unit);
    return {biased == 0 ? 0 : (bits >> 63U == 0 ? digits : -digits), biased - bias};
  }
  static constexpr Amount unlimited() { return {1, 1000}; }

  /// Exact, short of the ends of double's range.
  explicit operator double() const {
    const int biased = std::min(exponent_ + bias, 0x7fe);
    if (biased <= 0) return 0;
    const std::uint64_t sign = digits_ < 0 ? std::uint64_t{1} << 63U : 0;
    return std::bit_cast<double>(sign | static_cast<std::uint64_t>(biased) << fraction_bits |
                                 (size() - unit));
  }
  /// Towards zero, and at most 2⁶² in size.
  constexpr Index whole() const {
    const auto count = static_cast<Index>(exponent_ > 9 ? unit << 10U : shifted(size(), exponent_));
    return digits_ < 0 ? -count : count;
  }

  friend constexpr bool operator==(const Amount&, const Amount&) = default;
  friend constexpr std::strong_ordering operator<=>(Amount a, Amount b) {
    if (a.exponent_ == b.exponent_ || (a.digits_ < 0) != (b.digits_ < 0)) return a.digits_ <=> b.digits_;
    return a.digits_ < 0 ? b.exponent_ <=> a.exponent_ : a.exponent_ <=> b.exponent_;
  }

  friend constexpr Amount operator+(Amount a, Amount b) {
    constexpr int spare = 8;  // bits, so that a difference keeps its last digits
    if (a.exponent_ < b.exponent_) std::swap(a, b);
    const auto lesser = static_cast<std::int64_t>(shifted(b.size(), spare + b.exponent_ - a.exponent_));
    return {a.digits_ * (1 << spare) + (b.digits_ < 0 ? -lesser : lesser), a.exponent_ - spare};
  }
  friend constexpr Amount operator-(Amount a, Amount b) {
    b.digits_ = -b.digits_;
    return a + b;
  }
  friend constexpr Amount operator*(Amount a, Amount b) {
    constexpr unsigned half = fraction_bits / 2;
    constexpr std::uint64_t low = (1U << half) - 1;
    const std::uint64_t x = a.size();
    const std::uint64_t y = b.size();
    const std::uint64_t middle =
        (x >> half) * (y & low) + (x & low) * (y >> half) + ((x & low) * (y & low) >> half);
    return signed_as(a, b, (x >> half) * (y >> half) + (middle >> half),
                     a.exponent_ + b.exponent_ + 2 * int{half});
  }
  friend constexpr Amount operator/(Amount a, Amount b) {
    if (b.digits_ == 0) return a * unlimited();
    // Long division, in as many bits at a time as fit beside the remainder.
    constexpr unsigned step = 11;
    constexpr int steps = 5;
    std::uint64_t quotient = 0;
    std::uint64_t remainder = a.size();
    for (int done = 0; done < steps; ++done) {
      quotient = (quotient << step) + (remainder << step) / b.size();
      remainder = (remainder << step) % b.size();
    }
    return signed_as(a, b, quotient, a.exponent_ - b.exponent_ - steps * int{step});
  }
  constexpr Amount& operator+=(Amount other) { return *this = *this + other; }
  constexpr Amount& operator-=(Amount other) { return *this = *this - other; }

  /// To 30 bits. The processor's root is only a first guess.
  friend Amount sqrt(Amount a) {
    const int shift = 8 + (a.exponent_ % 2 == 0 ? 0 : 1);
    const std::uint64_t square = shifted(a.size(), shift);
    auto root = static_cast<std::uint64_t>(std::sqrt(static_cast<double>(square)));
    while (root * root > square) --root;
    while ((root + 1) * (root + 1) <= square) ++root;
    return {static_cast<std::int64_t>(root), (a.exponent_ - shift) / 2};
  }

 private:
  static constexpr unsigned fraction_bits = 52;
  static constexpr std::uint64_t unit = std::uint64_t{1} << fraction_bits;
  static constexpr int bias = 1023 + fraction_bits;

  /// digits·2^exponent.
  constexpr Amount(std::int64_t digits, int exponent) : digits_(digits) {
    if (digits == 0) return;
    const int shift = std::countl_zero(size()) - std::countl_zero(unit);
    const auto normal = static_cast<std::int64_t>(shifted(size(), shift));
    digits_ = digits < 0 ? -normal : normal;
    exponent_ = exponent - shift;
  }
  static constexpr Amount signed_as(Amount a, Amount b, std::uint64_t size, int exponent) {
    const auto digits = static_cast<std::int64_t>(size);
    return {(a.digits_ < 0) == (b.digits_ < 0) ? digits : -digits, exponent};
  }
  static constexpr std::uint64_t shifted(std::uint64_t bits, int left) {
    return left >= 0 ? bits << left : bits >> std::min(-left, 63);
  }
  constexpr std::uint64_t size() const {
    return digits_ < 0 ? 0 - static_cast<std::uint64_t>(digits_) : static_cast<std::uint64_t>(digits_);
  }

  std::int64_t digits_ = 0;    ///< 0, or of exactly 53 bits
  int exponent_ = -(1 << 20);  ///< of 0, below that of any other number
};

}  // namespace catrsm::detail
