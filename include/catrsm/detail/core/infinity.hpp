#pragma once

// A constant for infinity that also compiles without warnings under -ffast-math.

#include <bit>
#include <cstdint>

namespace catrsm::detail {

/// Positive infinity, in which all 11 bits of the exponent are set and the 52 of the fraction are clear. It
/// is made from its bits because, under -ffast-math, clang warns of std::numeric_limits<double>::infinity().
inline constexpr double infinity = std::bit_cast<double>(std::uint64_t{0x7ff} << 52U);

}  // namespace catrsm::detail
