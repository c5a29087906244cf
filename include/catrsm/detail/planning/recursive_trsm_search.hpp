#pragma once

// The search for the recursive solver: how deep to halve, and how wide a panel to take.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/recursive_trsm_costs.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/planning/product_search.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>
#include <optional>

namespace catrsm::detail {

/// What a plan may take, to be of any use.
struct Allowance {
  Amount bytes;
  Amount seconds;
};

/// Recursion on one layer, to the depth that is best or that `chosen_block` asks for. Returns false if the
/// time allowed is spent before any depth serves.
inline bool plan_levels(const CostModel& model, const LayerSplit& top, Allowance allowance,
                        Index chosen_block, SolvePlan& plan) {
  const Amount budget = allowance.bytes;
  const Index columns = top.layer_b.cols.size();
  const int ranks = top.layer_a.grid_shape().ranks();
  plan.block = top.layer_a.rows.size();
  plan.updates.clear();
  if (ranks == 1) {
    plan.solve = apply_triangle_cost(model, Amount(plan.block), Amount(columns));
    return true;
  }
  List<ProductPlan> updates;
  Estimate above;
  bool found = false;
  Amount blocks = 1;
  for (Index size = plan.block;; blocks += blocks) {
    const LayerSplit base(model, leading_block(top.layer_a, size, size),
                          {leading_block(top.layer_b, size, columns)}, {{1, 1, ranks}});
    const Estimate cost = above + blocks * base_case_cost(model, base);
    const bool allowed = chosen_block == 0 || size <= chosen_block;
    if (allowed && (!found || model.prefers(cost, plan.solve, budget))) {
      found = true;
      plan.block = size;
      plan.updates = updates;
      plan.base = base.layout;
      plan.solve = cost;
    } else if (found && plan.solve.bytes <= budget) {
      return true;
    }
    if (size <= 1 || (found && chosen_block > 0)) return true;
    size = ceil_div(size, 2);
    const Operand half{leading_block(top.layer_b, size, columns)};
    updates.push_back(plan_product(model, {leading_block(top.layer_a, size, size), half, half}, budget));
    above += blocks * updates.back().cost;
    if (above.seconds >= allowance.seconds) return found && plan.solve.bytes <= budget;
  }
}

/// The recursive solver on a cube, unless it is sure to take too long. It takes B in thinner panels until
/// they fit, and for as long as that is faster.
inline std::optional<SolvePlan> plan_recursion(const CostModel& model, const SolveProblem& problem,
                                               const CubeLayout& layout, Allowance allowance,
                                               Index chosen_block) {
  const Amount budget = allowance.bytes;
  std::optional<SolvePlan> fitting;
  SolvePlan plan{Algorithm::recursive};
  for (plan.width = std::max<Index>(1, problem.b.cols.size());;
       plan.width = halved(plan.width, problem.b.cols.period())) {
    const LayerSplit top(model, problem.a, problem.b.leading_block(problem.size(), plan.width), layout);
    const Amount left = budget - top.get_a.held - top.b_bytes;
    const bool hopeless = top.get_a.cost.bytes > budget;
    if (plan.width > 1 && !hopeless && top.move_b.bytes > left) continue;
    const Amount panels = Amount(ceil_div(problem.b.cols.size(), plan.width));
    const Amount time_left =
        (allowance.seconds - top.get_a.cost.seconds) / std::max<Amount>(panels, 1) - top.move_b.seconds;
    if (!plan_levels(model, top, {left, time_left}, chosen_block, plan)) return std::nullopt;
    plan.layout = top.layout;
    plan.setup = top.get_a;
    plan.solve = top.all_panels(model, panels, plan.solve);
    if (fitting && !model.prefers(plan.cost(), fitting->cost(), budget)) return fitting;
    if (plan.cost().bytes <= budget) fitting = plan;
    if (plan.width == 1 || hopeless || (fitting && !has_one_rank_per_layer(layout.cube))) return plan;
  }
}

}  // namespace catrsm::detail
