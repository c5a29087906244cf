#pragma once

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/inversion_costs.hpp>
#include <catrsm/detail/planning/costs/layer_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/product_search.hpp>
#include <catrsm/detail/plans/inversion_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstdlib>
#include <optional>

namespace catrsm::detail {

/// The fastest plan within `budget` bytes, or else the leanest. `cube` is for the top level's products.
inline InversionPlan plan_inversion(const CostModel& model, const Partition& a, Amount budget,
                                    Index chosen_base, const std::optional<Cube>& cube = {}) {
  const Index size = a.rows.size();
  const int ranks = a.grid_shape().ranks();
  InversionPlan whole{{}, size, whole_inversion_cost(model, a)};
  if (ranks == 1) return whole;
  if (size <= std::max<Index>(1, chosen_base)) return whole;
  const bool must_halve = chosen_base > 0 || cube;
  const Amount halving_at_least = model.send(2 * ceil_log2(ranks) + 2, 0).seconds;
  if (!must_halve && whole.cost.bytes <= budget && model.time(whole.cost) <= halving_at_least) return whole;

  const Index half = ceil_div(size, 2);
  const BlocksOnLayers deal(model, a, half);
  InversionPlan plan = plan_inversion(model, deal.dealt, budget - deal.bytes, chosen_base);
  const Partition quarter = leading_block(a, half, half);
  const Amount y_bytes = piece_bytes(model, quarter);
  const auto product = [&](const Partition& m) {
    return plan_product(model, {m, {m}, {m}, true}, budget - y_bytes, cube);
  };
  const InversionLevel level{deal.layers, product(quarter.transposed()), product(quarter)};
  plan.levels.insert(0, level);
  plan.cost = halving_cost(deal, plan.cost, level, y_bytes);
  return must_halve || model.prefers(plan.cost, whole.cost, budget) ? plan : whole;
}

}  // namespace catrsm::detail
