#pragma once

// A binary floating-point number of any length, in the one form to which every type with many digits is
// converted for a sliced product (local/sliced/). It has no arithmetic but rounding.
//
// A *limb* is one word of a long integer. As in GMP, the least significant limb comes first.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <iterator>
#include <span>

namespace catrsm::detail {

using Limb = std::uint64_t;
inline constexpr Index log2_of_limb_bits = 6;
inline constexpr Index limb_bits = Index{1} << log2_of_limb_bits;

/// Returns bits 64·n to 64·n + 63 of an integer, whose own limbs may have any unsigned type. Bits outside the
/// integer are 0.
template <class AnyLimb>
[[gnu::always_inline]] inline Limb limb_at(std::span<AnyLimb> integer, Index n) {
  constexpr Index width = 8 * sizeof(AnyLimb);
  const auto own_limb = [&](Index m) { return 0 <= m && m < std::ssize(integer) ? integer[m] : 0; };
  if constexpr (width >= limb_bits) {
    constexpr Index parts = width / limb_bits;
    return n < 0 ? 0 : static_cast<Limb>(own_limb(n / parts) >> (n % parts * limb_bits));
  } else {
    Limb bits = 0;
    for (Index m = 0; m < limb_bits / width; ++m)
      bits |= static_cast<Limb>(own_limb(n * (limb_bits / width) + m)) << (m * width);
    return bits;
  }
}

/// Returns the 64 bits of such an integer from bit `lowest` upwards.
template <class AnyLimb>
[[gnu::always_inline]] inline Limb bits_from(std::span<AnyLimb> integer, Index lowest) {
  const Index first = lowest >> log2_of_limb_bits;
  const Index offset = lowest & (limb_bits - 1);
  // The second shift is done in two steps, since a shift by 64 is undefined.
  return (limb_at(integer, first) >> offset) |
         (limb_at(integer, first + 1) << 1U << (limb_bits - 1 - offset));
}

/// Returns the number of bits of an integer, without its leading zeros.
template <class AnyLimb>
Index bit_length(std::span<AnyLimb> integer) {
  for (Index n = ceil_div(integer.size_bytes(), sizeof(Limb)) - 1; n >= 0; --n) {
    if (const Limb bits = limb_at(integer, n); bits != 0) return n * limb_bits + std::bit_width(bits);
  }
  return 0;
}

/// Returns how many limbs a BinaryNumber needs for a type with this many binary digits. Eight spare bits make
/// any truncation negligible beside the type's own rounding.
constexpr Index limbs_for(Index digits) { return ceil_div(digits + 8, limb_bits); }

/// The number sign·f·2^exponent, with ½ ≤ f < 1. It does not own its limbs.
struct BinaryNumber {
  std::span<Limb> fraction;  ///< These are the bits of f, so the top bit of the last limb is set.
  int sign = 0;              ///< This is 1 or −1. If it is 0, the number is 0, and the rest means nothing.
  Index exponent = 0;

  Index fraction_bits() const { return limb_bits * std::ssize(fraction); }

  /// Sets the number to ±integer·2^scale. It drops the bits for which it has no room.
  template <class AnyLimb>
  void assign(bool is_negative, std::span<AnyLimb> integer, Index scale) {
    const Index length = bit_length(integer);
    sign = length == 0 ? 0 : (is_negative ? -1 : 1);
    exponent = scale + length;
    for (Index n = 0; n < std::ssize(fraction); ++n)
      fraction[n] = bits_from(integer, length - fraction_bits() + n * limb_bits);
  }

  /// Sets an integer to ⌊f·2^length⌋.
  template <class AnyLimb>
  void copy_leading_bits(Index length, std::span<AnyLimb> integer) const {
    constexpr Index width = 8 * sizeof(AnyLimb);
    for (Index n = 0; n < std::ssize(integer); ++n) {
      const Index lowest = fraction_bits() - length + n * width;
      integer[n] = static_cast<AnyLimb>(bits_from(fraction, lowest));
      if constexpr (width > limb_bits)
        integer[n] |= static_cast<AnyLimb>(bits_from(fraction, lowest + limb_bits)) << limb_bits;
    }
  }

  /// Rounds to the nearest number of this many binary digits. A tie goes away from 0.
  void round_to(Index digits) {
    CATRSM_EXPECTS(0 < digits && digits < fraction_bits());
    // Half a unit in the last place is added, and then all the bits from there down are cleared.
    const Index half_unit = fraction_bits() - digits - 1;
    const Index first_limb = half_unit / limb_bits;
    const Limb half = Limb{1} << (half_unit % limb_bits);
    Limb carry = half;
    for (Index n = first_limb; n < std::ssize(fraction) && carry != 0; ++n) {
      fraction[n] += carry;
      carry = fraction[n] < carry ? 1 : 0;
    }
    std::fill_n(fraction.begin(), first_limb, 0);
    fraction[first_limb] &= ~(half | (half - 1));

    const bool has_reached_one = carry != 0;
    if (has_reached_one) {
      fraction.back() = Limb{1} << (limb_bits - 1);
      ++exponent;
    }
  }
};

/// Returns how many limbs `assign_sum` needs as scratch, for this many terms.
constexpr Index limbs_for_sum(Index terms, Index step) { return terms * step / limb_bits + 2; }

/// Sets x to the sum of terms[t]·2^(scale − t·step), exactly but for the bits for which x has no room. The
/// terms may have either sign, and must be below 2⁶² in magnitude.
template <Index step>
void assign_sum(BinaryNumber& x, std::span<const std::int64_t> terms, Index scale, std::span<Limb> scratch) {
  const Index count = std::ssize(terms);
  CATRSM_EXPECTS(count > 0 && std::ssize(scratch) >= limbs_for_sum(count, step));
  // The last carry has the sign of the sum.
  std::int64_t carry = 0;
  for (Index t = count - 1; t >= 0; --t) carry = (carry + terms[t]) >> step;
  const std::int64_t sign = carry < 0 ? -1 : 1;

  // The magnitude is built from its least significant end, `step` bits at a time.
  Index limbs = 0;
  Limb unfinished = 0;
  Index filled = 0;
  carry = 0;
  for (Index t = count - 1; t >= 0; --t) {
    carry += sign * terms[t];
    const Limb digit = static_cast<Limb>(carry) & ((Limb{1} << step) - 1);
    carry >>= step;
    unfinished |= digit << filled;
    filled += step;
    if (filled >= limb_bits) {
      scratch[limbs++] = unfinished;
      filled -= limb_bits;
      unfinished = digit >> (step - filled);
    }
  }
  scratch[limbs++] = unfinished | (static_cast<Limb>(carry) << filled);
  scratch[limbs++] = filled == 0 ? 0 : static_cast<Limb>(carry) >> (limb_bits - filled);
  x.assign(sign < 0, scratch.first(limbs), scale - (count - 1) * step);
}

}  // namespace catrsm::detail
