// The search for how to invert and to guard the diagonal blocks of an iterative solve.
#pragma once

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/inversion_costs.hpp>
#include <catrsm/detail/planning/costs/layer_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/residual_costs.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/planning/inversion_search.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>

namespace catrsm::detail {

/// For one solve. The moves to and from the sweep are left out, since they are much the same for every plan.
inline Estimate rough_cost(const CostModel& model, const SolveProblem& problem, const DiagonalPlan& plan) {
  const auto& [deal, guard, inversion] = plan;
  const Estimate inverting = (deal.blocks_a_layer * inversion.cost).plus_workspace(guard ? guard->bytes : 0);
  Estimate cost = problem.setups() *
                  (deal.cost + ((guard ? guard->setup : Estimate{}) + inverting).plus_workspace(deal.bytes));
  if (!guard) return cost;
  const Index k = std::max<Index>(1, problem.b.cols.size());
  cost.seconds += guard
                      ->judge_blocks(model, guard->piece(IndexDistribution::whole(k),
                                                         ceil_div(k, guard->layout.cube.layers)))
                      .seconds;
  return cost;
}

inline DiagonalPlan plan_diagonal(const CostModel& model, const SolveProblem& problem, Index block,
                                  Amount budget, Index inversion_block) {
  if (problem.prepared) budget -= piece_bytes(model, problem.a);
  const bool guarded = problem.inverses == Inverses::guarded;
  DiagonalPlan best{{model, problem.a, block}, {}, {}};
  const auto offer = [&](const DiagonalPlan& other, Amount room) {
    if (model.prefers(rough_cost(model, problem, other), rough_cost(model, problem, best), room))
      best = other;
  };

  // The more ranks share a block's rows, the less of it each needs, and the more of the answer.
  const int ranks = best.deal.dealt.grid_shape().ranks();
  if (guarded) best.guard.emplace(model, best.deal, 1);
  for (const int parts : {best.deal.dealt.rows.parts(), ranks}) {
    if (guarded && parts > 1) offer({best.deal, ResidualCosts(model, best.deal, parts), {}}, budget / 2);
  }
  const Amount held = best.deal.bytes + (best.guard ? best.guard->bytes : 0);
  best.inversion = plan_inversion(model, best.deal.dealt, budget - held, inversion_block);
  if (ranks == 1 || (inversion_block > 0 && inversion_block < block)) return best;

  // Or each rank gets all of its layer's block, once for both the guard and the inversion.
  const BlocksOnLayers on_rows(model, problem.a, block, LayerShape::row);
  if (guarded) {
    offer(
        {on_rows, ResidualCosts(model, on_rows, 1), {{}, block, invert_from_copy_cost(model, on_rows.dealt)}},
        budget / 2);
  } else {
    offer({on_rows, {}, {{}, block, whole_inversion_cost(model, on_rows.dealt)}}, budget / 2);
  }
  return best;
}

}  // namespace catrsm::detail
