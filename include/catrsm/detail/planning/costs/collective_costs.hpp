#pragma once

// The costs of the library's own collectives, which are under comm/butterfly/.

#include <catrsm/detail/comm/butterfly/allreduce.hpp>
#include <catrsm/detail/comm/butterfly/doubling.hpp>
#include <catrsm/detail/comm/butterfly/lopsided.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/plans/estimate.hpp>

#include <algorithm>

namespace catrsm::detail {

/// What the members of an allgather have shares of.
enum class SharesOf { rectangle, triangle };

/// Returns about how many entries the busiest member sends, over all rounds of an allgather by recursive
/// doubling. In each round it passes on all the shares that it has so far: 1, 2, 4, and so on.
inline Amount entries_sent_by_doubling(int members, Amount total, Amount largest_share, SharesOf shape) {
  const Amount mean_share = total / members;
  // If the shares differ widely, the members are so ordered that the large ones pair with the small ones.
  const bool is_balanced_by_order = shape == SharesOf::triangle || largest_share >= 2 * mean_share;
  Amount entries = 0;
  for (int held = 1; held < members; held *= 2) {
    const Amount shares = std::min(held, members - held);
    if (is_balanced_by_order) {
      entries += std::max(largest_share, shares * mean_share);
    } else {
      // Few of the shares that a member passes on are as large as the largest. So their excess over the
      // mean is taken to grow only as the square root of their number.
      const Amount excess = std::max<Amount>(0, largest_share - mean_share);
      entries += std::min(total, shares * mean_share + sqrt(shares) * excess);
    }
  }
  return entries;
}

/// Prices Butterfly's allgather of `total` entries, of which no member starts with more than `largest_share`.
/// A reduce-scatter sends the same messages in reverse, so this prices that too, apart from its additions.
inline Estimate allgather_cost(const CostModel& model, int members, Amount total, Amount largest_share,
                               SharesOf shape = SharesOf::rectangle) {
  CATRSM_EXPECTS(members >= 1);
  if (members == 1) return {};
  const int rounds = ceil_log2(members);
  const Estimate packing = model.copy(largest_share + CostModel::bookkeeping);
  // If one share dominates, its owner gathers the others, and then broadcasts the whole.
  if (is_lopsided(members, model.bytes(total), model.bytes(largest_share)))
    return model.send(3 * rounds, 3 * total - largest_share) + packing;
  return model.send(rounds, entries_sent_by_doubling(members, total, largest_share, shape)) + packing;
}

/// Prices adding one array to another. Memory limits its speed, so an addition takes as long as two copies.
/// `also_copied` more entries are only copied.
inline Estimate addition_cost(const CostModel& model, Amount additions, Amount also_copied = 0) {
  return {.flops = additions, .seconds = model.copy(2 * additions + also_copied).seconds};
}

/// Prices summing an array of `total` entries over all members, so that each has the result.
inline Estimate allreduce_cost(const CostModel& model, int members, Amount total) {
  CATRSM_EXPECTS(members >= 1);
  if (members == 1) return {};
  if (!is_power_of_two(members) || !model.has_reproducible_sums) {
    // The sum takes a reduce-scatter and an allgather.
    const Amount share = total / members;
    return 2 * allgather_cost(model, members, total, share) + addition_cost(model, total - share);
  }
  // This follows the recursion of `allreduce_by_doubling` (comm/butterfly/allreduce.hpp). Two partners either
  // both sum the whole array, or sum a half each and exchange the halves at the end.
  const bool sums_half = is_worth_halving(members, model.bytes(total));
  const Amount summed = sums_half ? total / 2 : total;
  return model.send(sums_half ? 2 : 1, total) + addition_cost(model, summed) +
         allreduce_cost(model, members / 2, summed);
}

}  // namespace catrsm::detail
