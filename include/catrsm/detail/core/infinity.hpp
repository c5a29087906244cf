#pragma once

// Infinity, for programs that are compiled with -ffast-math too.

#include <bit>
#include <cstdint>

namespace catrsm::detail {

/// From its bits, since clang warns of the usual name under -ffast-math.
inline constexpr double infinity = std::bit_cast<double>(std::uint64_t{0x7ff} << 52U);

}  // namespace catrsm::detail
