#pragma once

// The search for the plan of a recursive inversion, the paper's RecTriInv. At each level it chooses between
// the base case, which copies the triangle to every rank, and halving the triangle once more.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/inversion_costs.hpp>
#include <catrsm/detail/planning/costs/layer_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/product_costs.hpp>
#include <catrsm/detail/planning/product_search.hpp>
#include <catrsm/detail/plans/inversion_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstdlib>
#include <optional>

namespace catrsm::detail {

/// Returns the plan that does not halve at all.
inline InversionPlan whole_inversion_plan(const CostModel& model, const Partition& a) {
  return {.levels = {}, .base = a.rows.size(), .cost = whole_inversion_cost(model, a)};
}

/// Returns the plans of one level's two products, whose matrices are all partitioned like `quarter`, a
/// block with half of the triangle's rows and columns.
inline InversionLevel plan_inversion_level(const CostModel& model, const CubeLayout& layers,
                                           const Partition& quarter, Amount budget,
                                           const std::optional<Cube>& chosen_cube) {
  const auto plan_triangular_product = [&](const Partition& each) {
    const ProductProblem problem{.a = each, .b = {each}, .c = {each}, .triangular = true};
    return plan_product(model, problem, budget, chosen_cube);
  };
  // The first product is transposed, to put its triangle on the left.
  return {layers, plan_triangular_product(quarter.transposed()), plan_triangular_product(quarter)};
}

/// Returns the fastest plan that fits in `budget` bytes, or the one with the least workspace if none does.
///
/// If `chosen_base` is not 0, the plan halves until a block has at most that many rows, or is on one rank. If
/// there is a `chosen_cube`, the plan halves at least once, and the top level's products use that cube.
inline InversionPlan plan_inversion(const CostModel& model, const Partition& a, Amount budget,
                                    Index chosen_base, const std::optional<Cube>& chosen_cube = {}) {
  CATRSM_EXPECTS(a.rows.size() == a.cols.size() && chosen_base >= 0);
  const Index n = a.rows.size();
  const int ranks = a.grid_shape().ranks();
  InversionPlan whole = whole_inversion_plan(model, a);
  if (ranks == 1 || n <= std::max<Index>(1, chosen_base)) return whole;

  // Halving takes two moves, and two products of about log p messages each. If the base case is faster than
  // the latency of those alone, there is no need to plan them.
  const bool must_halve = chosen_base > 0 || chosen_cube;
  const Amount latency_of_halving = model.send(2 * ceil_log2(ranks) + 2, 0).seconds;
  if (!must_halve && whole.cost.bytes <= budget && model.time(whole.cost) <= latency_of_halving) return whole;

  // Both halves are inverted by one plan, which then gets a new top level.
  const Index half = ceil_div(n, 2);
  const BlocksOnLayers halves(model, a, half);
  InversionPlan halving = plan_inversion(model, halves.block_on_layer, budget - halves.bytes, chosen_base);

  const Partition quarter = leading_block(a, half, half);
  const Amount y_bytes = piece_bytes(model, quarter);  // Y = L₂₁·X₁₁ is held between the two products.
  const InversionLevel top =
      plan_inversion_level(model, halves.layers, quarter, budget - y_bytes, chosen_cube);
  halving.levels.insert(0, top);
  halving.cost = halving_cost(halves, halving.cost, top, y_bytes);

  if (must_halve || model.prefers(halving.cost, whole.cost, budget)) return halving;
  return whole;
}

}  // namespace catrsm::detail
