#pragma once

// The search for a plan of the paper's Rec-TRSM (algorithms/recursive_trsm.hpp) on a given cube: how deep
// to halve, and how wide a panel of B to take.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/operand.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/recursive_trsm_costs.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/planning/product_search.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/priced_solve.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <optional>

namespace catrsm::detail {

/// The most workspace and time that a plan may take, if it is to be of any use.
struct Allowance {
  Amount bytes;
  Amount seconds;
};

/// The recursion on one layer, which is lines 5 to 15 of Rec-TRSM.
struct LayerRecursion {
  Index block;
  List<ProductPlan> updates;
  CubeLayout base;
  Estimate cost;
};

/// Returns the recursion to the best depth, or to the first whose blocks have at most `chosen_block` rows if
/// that is not 0. Returns nothing if the products alone use up the time allowed before any depth fits.
inline std::optional<LayerRecursion> plan_layer_recursion(const CostModel& model, const LayerSplit& top,
                                                          Allowance allowance, Index chosen_block) {
  const Amount budget = allowance.bytes;
  const Index order = top.layer_a.rows.size();
  const Index columns = top.layer_b.cols.size();
  const int ranks = top.layer_a.grid_shape().ranks();
  if (ranks == 1) return LayerRecursion{order, {}, {}, apply_triangle_cost(model, order, columns)};

  std::optional<LayerRecursion> best;
  List<ProductPlan> updates;
  Estimate products;  // This is the cost of all the products above the present depth.
  Amount blocks = 1;
  for (Index size = order;; blocks += blocks) {
    const Operand b{leading_block(top.layer_b, size, columns)};
    const LayerSplit base(model, leading_block(top.layer_a, size, size), b, {{1, 1, ranks}});
    const Estimate cost = products + blocks * base_case_cost(model, base);
    const bool is_allowed = chosen_block == 0 || size <= chosen_block;
    if (is_allowed && (!best || model.prefers(cost, best->cost, budget))) {
      best = {size, updates, base.layout, cost};
    } else if (best && best->cost.bytes <= budget) {
      return best;  // The time has stopped falling.
    }
    if (size <= 1 || (best && chosen_block > 0)) return best;

    size = ceil_div(size, 2);
    const Operand half_of_b{leading_block(top.layer_b, size, columns)};
    updates.push_back(
        plan_product(model, {leading_block(top.layer_a, size, size), half_of_b, half_of_b}, budget));
    products += blocks * updates.back().cost;
    if (products.seconds >= allowance.seconds)
      return best && best->cost.bytes <= budget ? best : std::nullopt;
  }
}

/// Returns a plan on this cube, unless it is sure to take too long. It halves the panels of B until they fit,
/// and after that for as long as it gains time.
inline std::optional<PricedSolve> plan_recursion(const CostModel& model, const SolveProblem& problem,
                                                 const CubeLayout& layout, Allowance allowance,
                                                 Index chosen_block) {
  const Amount budget = allowance.bytes;
  const Index columns = problem.b.cols.size();
  std::optional<PricedSolve> last_that_fits;
  for (Index width = std::max<Index>(1, columns);; width = about_half_of(width, problem.b.cols.period())) {
    const LayerSplit top(model, problem.a, problem.b.leading_block(problem.size(), width), layout);
    const Amount bytes_left = budget - top.replicate_a.held - top.b_bytes;
    const bool no_width_can_fit = top.replicate_a.cost.bytes > budget;
    if (width > 1 && !no_width_can_fit && top.move_b.bytes > bytes_left) continue;

    const Amount panels = ceil_div(columns, width);
    const Amount seconds_left =
        (allowance.seconds - top.replicate_a.cost.seconds) / std::max<Amount>(panels, 1) - top.move_b.seconds;
    const auto recursion = plan_layer_recursion(model, top, {bytes_left, seconds_left}, chosen_block);
    if (!recursion) return std::nullopt;
    PricedSolve priced{
        RecursivePlan{top.layout, recursion->block, width, recursion->updates, recursion->base},
        top.replicate_a, top.all_panels(model, panels, recursion->cost)};

    if (last_that_fits && !model.prefers(priced.cost(), last_that_fits->cost(), budget))
      return last_that_fits;
    if (priced.cost().bytes <= budget) last_that_fits = priced;
    // One panel overlaps the next only if each layer is one rank, so only then can thinner panels pay.
    const bool cannot_gain = last_that_fits && !has_one_rank_per_layer(layout.cube);
    if (width == 1 || no_width_can_fit || cannot_gain) return priced;
  }
}

}  // namespace catrsm::detail
