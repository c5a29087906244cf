#pragma once

// The units and bounds of the α-β-γ model, which <catrsm/machine.hpp> describes.

#include <catrsm/index.hpp>

#include <cmath>

namespace catrsm::detail {

/// The size of the word in which communication is counted.
inline constexpr Index word_bytes = 8;

/// The bytes that a link moves in the time that it takes to start a message. A message is short or long by
/// this measure, and a collective chooses its algorithm accordingly.
///
/// For the default Machine, α/β is 4,000 words or 32,000 bytes, and this is the nearest power of two. One
/// constant serves all machines, because α/β varies far less between networks than α or β does.
inline constexpr Index latency_bytes = 32768;

/// Returns whether a member of Machine may have this value. It refuses NaN without setting off a trap.
inline bool is_valid_cost(double seconds) {
  // This is far above any real time, and yet low enough that no estimate overflows.
  constexpr double largest_cost = 1e100;
  return std::isgreaterequal(seconds, 0.0) && seconds <= largest_cost;
}

}  // namespace catrsm::detail
