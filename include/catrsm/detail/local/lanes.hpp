#pragma once

// A short row of real numbers whose arithmetic a compiler turns into vector instructions.
//
// Substitution on one column is a chain of operations that each wait for the last. But the columns are
// independent, so a row of several columns can be treated as one number, with a lane for each column.

#include <catrsm/index.hpp>

#include <array>
#include <type_traits>

namespace catrsm::detail {

/// This is true of the scalars that are worked on in Lanes.
template <class T>
inline constexpr bool has_lanes = std::is_same_v<T, float> || std::is_same_v<T, double>;

/// One row of `count` columns. It is aligned to the 64 bytes of an AVX-512 register.
template <class T>
struct alignas(64) Lanes {
  /// A row fills four AVX-512 registers, or eight of AVX2. That size is a rule of thumb.
  static constexpr Index count = 256 / sizeof(T);

  std::array<T, count> lane;

  /// Returns the row whose lane j is `value_of(j)`.
  template <class ValueOfLane>
  static Lanes from_each_lane(ValueOfLane value_of) {
    Lanes result;
    // There are at most 64 lanes, so the loop is unrolled completely.
#pragma GCC unroll 64
    for (Index j = 0; j < count; ++j) result.lane[j] = value_of(j);
    return result;
  }

  Lanes operator+(const Lanes& other) const {
    return from_each_lane([&](Index j) { return lane[j] + other.lane[j]; });
  }
  Lanes operator-(const Lanes& other) const {
    return from_each_lane([&](Index j) { return lane[j] - other.lane[j]; });
  }
  Lanes operator*(T factor) const {
    return from_each_lane([&](Index j) { return lane[j] * factor; });
  }
  Lanes operator/(T divisor) const {
    return from_each_lane([&](Index j) { return lane[j] / divisor; });
  }
};

}  // namespace catrsm::detail
