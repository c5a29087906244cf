#pragma once

// Orders of the layers that keep a collective balanced when shares differ in size, as a triangle's do.
//
// In each round of a butterfly allgather or reduce-scatter, a rank sends the shares of 1, 2, 4, ... members
// that are next to each other in the group. A round lasts as long as its largest message, so large shares
// should not be neighbours.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/sort.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/movement/shares.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <iterator>
#include <numeric>
#include <vector>

namespace catrsm::detail {

/// Returns the seed at a position in the draw of a knockout tournament with 2^rounds players, where seed 0
/// is the strongest. For 3 rounds, the draw is 0 7 3 4 1 6 2 5.
inline int tournament_seed_at(int position, int rounds) {
  // A draw is doubled by putting after each seed its opponent, the seed that is as weak as it is strong.
  // The bits of the position, from the highest down, say at each doubling whether to take the opponent.
  int seed = 0;
  for (int round = 1; round <= rounds; ++round) {
    const int players = 1 << round;
    const bool takes_opponent = ((position >> (rounds - round)) & 1) == 1;
    if (takes_opponent) seed = players - 1 - seed;
  }
  return seed;
}

/// Returns the layers in the order of a tournament's draw, seeded by the sizes of their shares. The largest
/// is beside the smallest, and groups of 2, 4, ... neighbours have about equal totals. If all the sizes are
/// equal, the layers stay in their natural order.
inline std::vector<int> balanced_layer_order(const std::vector<Index>& sizes) {
  CATRSM_EXPECTS(!sizes.empty());
  const int layers = static_cast<int>(sizes.size());
  std::vector<int> largest_first(layers);
  std::iota(largest_first.begin(), largest_first.end(), 0);
  if (std::ranges::count(sizes, sizes.front()) == layers) return largest_first;
  sort_by(largest_first, [&](int layer) { return -sizes[layer]; });

  const int rounds = ceil_log2(layers);
  std::vector<int> order;
  for (int position = 0; position < (1 << rounds); ++position) {
    const int seed = tournament_seed_at(position, rounds);
    if (seed < layers) order.push_back(largest_first[seed]);
  }
  return order;
}

/// Returns `order` with its first `empty_count` layers, whose shares are empty, spread evenly among the
/// others. The others keep their order. For example, (e₀, e₁, a, b) becomes (a, e₀, b, e₁).
inline std::vector<int> with_empty_layers_spread(const std::vector<int>& order, Index empty_count) {
  const Index layers = std::ssize(order);
  CATRSM_EXPECTS(0 <= empty_count && empty_count <= layers);
  std::vector<int> spread_order;
  for (Index position = 0; position < layers; ++position) {
    // The first k positions get ⌊k·empty_count / layers⌋ of the empty layers.
    const Index empty_before = position * empty_count / layers;
    const Index others_before = position - empty_before;
    const bool gets_empty = (position + 1) * empty_count / layers > empty_before;
    spread_order.push_back(gets_empty ? order[empty_before] : order[empty_count + others_before]);
  }
  return spread_order;
}

/// Returns the array for shares of these sizes, which are indexed by layer, in the balanced order.
inline ShareArray balanced_share_array(const RankMap& rank_map, const std::vector<Index>& sizes) {
  return share_array_in_order(rank_map, balanced_layer_order(sizes), sizes);
}

}  // namespace catrsm::detail
