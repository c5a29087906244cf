#pragma once

#include <catrsm/index.hpp>

#include <cmath>
#include <compare>

namespace catrsm {

/// A machine in the α-β-γ model, in seconds. A word is 8 bytes and a flop is a multiply-add.
struct Machine {
  double per_message = 8e-6;  ///< α
  double per_word = 2e-9;     ///< β
  double per_flop = 2.4e-11;  ///< γ, in a large product of doubles
  double per_copy = 5e-10;    ///< copying one word within a rank

  auto operator<=>(const Machine&) const = default;
};

/// What a run costs. Each of the first four is the longest path through the run by its own measure.
struct Costs {
  double messages = 0;  ///< S
  double words = 0;     ///< W, in words of 8 bytes
  double flops = 0;     ///< F, in multiply-adds
  double seconds = 0;   ///< on the model machine
  Index workspace = 0;  ///< the most bytes that any rank held at once, its operands aside

  bool operator==(const Costs&) const = default;
};

namespace detail {

inline constexpr Index word_bytes = 8;

/// Whether a Machine may have this cost. Within the bound, no estimate overflows.
inline bool is_cost(double seconds) { return std::isgreaterequal(seconds, 0.0) && seconds <= 1e100; }

/// The bytes that a link moves in the time that it takes to start a message: α/β, which varies far
/// less between networks than either does. It decides between forms of one collective.
inline constexpr Index latency_bytes = 32768;

}  // namespace detail
}  // namespace catrsm
