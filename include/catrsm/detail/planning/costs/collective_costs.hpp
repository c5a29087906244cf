#pragma once

// The costs of the collectives.

#include <catrsm/detail/comm/butterfly/allreduce.hpp>
#include <catrsm/detail/comm/butterfly/doubling.hpp>
#include <catrsm/detail/comm/butterfly/lopsided.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Of either, for `total` entries on `members` ranks, none with more than `share`. The shares of a triangle,
/// and those of which many are empty, are so ordered that their sums are even.
inline Estimate allgather_cost(const CostModel& model, int members, Amount total, Amount share,
                               bool triangular = false) {
  if (members == 1) return {};
  const Estimate packing = model.copy(share + CostModel::bookkeeping);
  if (is_lopsided(members, model.bytes(total), model.bytes(share)))
    return model.send(3 * ceil_log2(members), 3 * total - share) + packing;
  const Amount mean = total / members;
  Amount count = 0;
  for (int width = 1; width < members; width *= 2) {
    const Amount senders = std::min(width, members - width);
    if (triangular || share >= 2 * mean) {
      count += std::max(share, senders * mean);
    } else {  // Among several neighbours, few have the largest share.
      count += std::min(total, senders * mean + sqrt(senders) * std::max<Amount>(0, share - mean));
    }
  }
  return model.send(ceil_log2(members), count) + packing;
}

/// For any number of members: one that is no power of two takes the reduce-scatter and the allgather.
inline Estimate allreduce_cost(const CostModel& model, int members, Amount total) {
  const auto adding = [&](Amount count) { return Estimate{0, 0, count, model.copy(2 * count).seconds}; };
  if (members == 1) return {};
  if (!is_power_of_two(members) || !model.has_reproducible_sums)
    return 2 * allgather_cost(model, members, total, total / members) + adding(total - total / members);
  const bool halves = is_worth_halving(members, model.bytes(total));
  const Amount mine = halves ? total / 2 : total;
  return model.send(halves ? 2 : 1, total) + adding(mine) + allreduce_cost(model, members / 2, mine);
}

}  // namespace catrsm::detail
