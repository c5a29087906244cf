#pragma once

// Minima over a group of ranks, alone or in the same messages as some maxima.
//
// min(x) = −max(−x), so a minimum travels negated, and one call of `maximum` finds both kinds. Hence a
// value whose minimum is wanted must not be the lowest integer, whose negation overflows.

#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/group.hpp>

#include <array>
#include <cstddef>

namespace catrsm::detail {

/// The results of `greatest_and_least`, in the order of its arguments.
template <class Value, std::size_t maxima, std::size_t minima>
struct GreatestAndLeast {
  std::array<Value, maxima> greatest;
  std::array<Value, minima> least;
};

/// Returns the maximum over the group of each value in `for_greatest`, and the minimum of each in
/// `for_least`. It takes ⌈log p⌉ messages in all. `name` labels them, as it does for `maximum`.
template <class Value, std::size_t maxima, std::size_t minima, class Comm>
GreatestAndLeast<Value, maxima, minima> greatest_and_least(const Comm& comm, const Group& group,
                                                           const std::array<Value, maxima>& for_greatest,
                                                           const std::array<Value, minima>& for_least,
                                                           const char* name) {
  std::array<Value, maxima + minima> values{};
  for (std::size_t i = 0; i < maxima; ++i) values[i] = for_greatest[i];
  for (std::size_t i = 0; i < minima; ++i) values[maxima + i] = -for_least[i];

  values = maximum(comm, group, values, name);

  GreatestAndLeast<Value, maxima, minima> result{};
  for (std::size_t i = 0; i < maxima; ++i) result.greatest[i] = values[i];
  for (std::size_t i = 0; i < minima; ++i) result.least[i] = -values[maxima + i];
  return result;
}

/// Returns the minimum of one value over the group, in ⌈log p⌉ messages.
template <class Value, class Comm>
Value least_in_group(const Comm& comm, const Group& group, Value mine, const char* name) {
  return -maximum(comm, group, std::array{-mine}, name)[0];
}

}  // namespace catrsm::detail
