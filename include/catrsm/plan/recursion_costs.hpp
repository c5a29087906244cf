#pragma once

// The costs of the recursive solver, step for step as algorithms/solve/recursive.hpp takes them.

#include <catrsm/algorithms/solve/parameters.hpp>
#include <catrsm/core/cost_model.hpp>
#include <catrsm/distribution/candidates.hpp>
#include <catrsm/plan/multiply.hpp>

#include <optional>
#include <vector>

namespace catrsm::detail {

/// Giving each layer of a cube a copy of A and its own columns of B, and taking those back.
struct LayerSplit {
  [[gnu::cold]] LayerSplit(const CostModel& model, const Partition& a, const Operand& b, CubeLayout cut)
      : layout(cut) {
    const Cube& cube = layout.cube;
    layout.column_block = column_block_for(b.cols, cube.layers * cube.inner);
    const Geometry faces(a, b.cols, layout);
    const Partition shares = faces.c.split_by_cols(cube.inner);
    layer_a = faces.a;
    // The layers' columns start at different ranks, so this one starts where it gives the most.
    const Axis& all = shares.cols;
    layer_b = {shares.rows,
               Axis(faces.c.cols.most(), cube.inner, all.block(), std::max(all.first(), all.block()), 0)};
    if (!faces.a_stays()) {
      get_a =
          model.replicate(a, faces.a, cube.layers, faces.grid, faces.a_in_shares(), triangle_fill(faces.a));
      a_bytes = model.bytes(faces.a);
    }
    if (!faces.c_in_shares(b)) {
      move_b = 2 * model.move(b, shares, faces.near_c(b));
      b_bytes = model.bytes(shares);
    }
  }

  CubeLayout layout;
  Partition layer_a;
  Partition layer_b;
  Estimate get_a;
  Estimate move_b;
  Amount a_bytes = 0;
  Amount b_bytes = 0;
};

/// What a plan may take, to be of any use.
struct Allowance {
  Amount bytes;
  Amount seconds;
};

/// Recursion on one layer, to the depth that is best or that `chosen_block` asks for. Returns false if the
/// time allowed is spent before any depth serves.
[[gnu::cold]] inline bool plan_levels(const CostModel& model, const LayerSplit& top, Allowance allowance,
                                      Index chosen_block, SolvePlan& plan) {
  const Amount budget = allowance.bytes;
  const Index columns = top.layer_b.cols.size();
  const int ranks = top.layer_a.sides().ranks();
  plan.block = top.layer_a.rows.size();
  plan.updates.clear();
  if (ranks == 1) {
    plan.solve = model.local_solve(Amount(plan.block), Amount(columns));
    return true;
  }
  std::vector<ProductPlan> updates;
  Estimate above;
  bool found = false;
  Amount blocks = 1;
  for (Index size = plan.block;; blocks += blocks) {
    const LayerSplit base(model, corner(top.layer_a, size, size), {corner(top.layer_b, size, columns)},
                          {{1, 1, ranks}});
    const Estimate each =
        base.get_a + (base.move_b + model.local_solve(Amount(size), Amount(base.layer_b.cols.size())))
                         .holding(base.a_bytes + base.b_bytes);
    const Estimate cost = above + blocks * each;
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
    const Operand half{corner(top.layer_b, size, columns)};
    updates.push_back(plan_product(model, {corner(top.layer_a, size, size), half, half}, budget));
    above += blocks * updates.back().cost;
    if (above.seconds >= allowance.seconds) return found && plan.solve.bytes <= budget;
  }
}

/// All the panels of B, each with its moves. Ranks that solve alone do so while other panels are under way.
inline Estimate all_panels(const CostModel& model, const LayerSplit& top, Amount panels,
                           const Estimate& solve) {
  const Estimate all = panels * (top.move_b + solve).holding(top.b_bytes);
  if (panels <= 1 || !is_flat(top.layout.cube)) return all;
  const Amount hidden = std::min(model.waiting(top.move_b), solve.seconds);
  return CostModel::overlapped(all, (panels - 1) * hidden).holding(top.b_bytes);
}

/// The recursive solver on a cube, unless it is sure to take too long. It takes B in thinner panels until
/// they fit, and for as long as that is faster.
[[gnu::cold]] inline std::optional<SolvePlan> plan_recursion(const CostModel& model,
                                                             const SolveProblem& problem,
                                                             const CubeLayout& layout, Allowance allowance,
                                                             Index chosen_block) {
  const Amount budget = allowance.bytes;
  std::optional<SolvePlan> fitting;
  SolvePlan plan{Algorithm::recursive};
  for (plan.width = std::max<Index>(1, problem.b.cols.size());;
       plan.width = halved(plan.width, problem.b.cols.period())) {
    const LayerSplit top(model, problem.a, problem.b.corner(problem.size(), plan.width), layout);
    const Amount left = budget - top.a_bytes - top.b_bytes;
    const bool hopeless = top.get_a.bytes > budget;
    if (plan.width > 1 && !hopeless && top.move_b.bytes > left) continue;
    const Amount panels = Amount(ceil_div(problem.b.cols.size(), plan.width));
    const Amount time_left =
        (allowance.seconds - top.get_a.seconds) / std::max<Amount>(panels, 1) - top.move_b.seconds;
    if (!plan_levels(model, top, {left, time_left}, chosen_block, plan)) return std::nullopt;
    plan.layout = top.layout;
    plan.setup = top.get_a;
    plan.setup_bytes = top.a_bytes;
    plan.solve = all_panels(model, top, panels, plan.solve);
    if (fitting && !model.prefers(plan.cost(), fitting->cost(), budget)) return fitting;
    if (plan.cost().bytes <= budget) fitting = plan;
    if (plan.width == 1 || hopeless || (fitting && !is_flat(layout.cube))) return plan;
  }
}

}  // namespace catrsm::detail
