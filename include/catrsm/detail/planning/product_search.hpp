#pragma once

// The search for the plan of a product C += A·B. A plan has a layout on a cube; a depth, which is the number
// of A's columns that move in one step; and a width, which is the number of C's columns in one panel.
//
// For each layout on a shortlist, the search starts with the whole product in one step. It then halves the
// depth or the width for as long as that is faster, or is needed to fit the budget.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/overlap_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/product_costs.hpp>
#include <catrsm/detail/planning/cube_shortlist.hpp>
#include <catrsm/detail/planning/search_effort.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>

namespace catrsm::detail {

/// Returns the better of the plans with half the depth and with half the width, or nothing if neither is
/// allowed.
///
/// A smaller depth may save time, since a step's product overlaps the next step's messages. It is allowed
/// unless the user has chosen the depth. A smaller width is tried only if the plan is over the budget.
inline std::optional<ProductPlan> next_thinner_plan(const CostModel& model, const ProductProblem& problem,
                                                    const ProductPlan& plan, Amount budget,
                                                    Index chosen_depth) {
  std::optional<ProductPlan> best;
  if (chosen_depth == 0 && plan.depth > 1) {
    const Index depth = about_half_of(plan.depth, problem.a.cols.period());
    best = priced_product_plan(model, problem, plan.layout, depth, plan.width);
  }
  if (plan.width > 1 && plan.cost.bytes > budget) {
    const Index width = about_half_of(plan.width, problem.c.cols.period());
    const ProductPlan narrower = priced_product_plan(model, problem, plan.layout, plan.depth, width);
    if (!best || model.prefers(narrower.cost, best->cost, budget)) best = narrower;
  }
  return best;
}

/// Makes a plan thinner until it fits in `budget` bytes, and then for as long as that is faster.
inline ProductPlan with_best_depth_and_width(const CostModel& model, const ProductProblem& problem,
                                             ProductPlan plan, Amount budget, Index chosen_depth) {
  while (true) {
    const std::optional<ProductPlan> thinner = next_thinner_plan(model, problem, plan, budget, chosen_depth);
    if (!thinner) return plan;
    if (plan.cost.bytes <= budget && !model.prefers(thinner->cost, plan.cost, budget)) return plan;
    plan = *thinner;
  }
}

/// Returns a lower bound on the time of any thinner form of a plan with this cost. A thinner plan saves no
/// flops and no copies, so at best it overlaps all of the waiting with the local work.
inline Amount seconds_with_full_overlap(const CostModel& model, const Estimate& cost) {
  const Amount waiting = model.waiting(cost);
  const Amount working = cost.seconds - waiting;
  return overlapped(cost, std::min(waiting, working)).seconds;
}

/// Returns the cubes on which the product is priced in full.
inline List<Cube> cubes_for_product(const CostModel& model, const ProductProblem& problem) {
  constexpr std::size_t shortlist_length = 6;  // This is a rule of thumb.
  const Amount fraction_of_a = problem.triangular ? triangle_fraction : 1;
  List<Cube> cubes =
      shortlist_cubes(model, problem.a, fraction_of_a, problem.c.cols.size(), shortlist_length);
  if (problem.into == Into::triangle) {
    for (const Cube& cube : cubes_for_triangle(problem.a.grid_shape())) append_if_new(cubes, cube);
  }
  return cubes;
}

/// Returns the fastest plan that fits in `budget` bytes, or the one with the least workspace if none does.
/// The caller may choose the cube, and the depth. A `chosen_depth` of 0 leaves that to the search.
inline ProductPlan plan_product(const CostModel& model, const ProductProblem& problem, Amount budget,
                                const std::optional<Cube>& chosen_cube = {}, Index chosen_depth = 0) {
  CATRSM_EXPECTS(chosen_depth >= 0);
  const Index full_depth = std::max<Index>(1, problem.a.cols.size());
  const Index full_width = std::max<Index>(1, problem.c.cols.size());
  const Index depth = chosen_depth > 0 ? std::min(chosen_depth, full_depth) : full_depth;
  const List<Cube> cubes = chosen_cube ? List<Cube>{*chosen_cube} : cubes_for_product(model, problem);

  std::optional<ProductPlan> best;
  for (const CubeLayout& layout : possible_layouts(problem.a, cubes)) {
    const ProductPlan thickest = priced_product_plan(model, problem, layout, depth, full_width);
    const bool cannot_win = best && best->cost.bytes <= budget &&
                            seconds_with_full_overlap(model, thickest.cost) >= model.time(best->cost);
    if (cannot_win) continue;
    const ProductPlan plan = with_best_depth_and_width(model, problem, thickest, budget, chosen_depth);
    if (!best || model.prefers(plan.cost, best->cost, budget)) best = plan;
  }
  return best.value_or(ProductPlan{});
}

/// Returns the default plan, which takes one step and leaves C where it is. Returns nothing if a search is
/// called for, because that plan is over the budget or is much slower than its local product alone.
inline std::optional<ProductPlan> default_product_plan(const CostModel& model, const ProductProblem& problem,
                                                       Amount budget) {
  const Partition& a = problem.a;
  const GridShape grid = a.grid_shape();
  const Index depth = a.cols.size();
  const Index width = problem.c.cols.size();
  const CubeLayout layout{.cube = stationary_cube(grid), .block = block_for_cube(a)};
  const ProductPlan plan = priced_product_plan(model, problem, layout, depth, width);
  if (plan.cost.bytes > budget) return std::nullopt;

  // No plan is faster than an even share of the product with no communication.
  const bool has_triangle = problem.triangular || problem.into == Into::triangle;
  const Estimate ideal = multiply_add_cost(model, Amount(a.rows.size()) / grid.rows, depth,
                                           Amount(width) / grid.cols, has_triangle ? triangle_fraction : 1);
  if (search_may_pay(Search::for_product, model, plan.cost.seconds - ideal.seconds)) return std::nullopt;
  return plan;
}

}  // namespace catrsm::detail
