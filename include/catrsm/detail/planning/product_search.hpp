#pragma once

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/sort.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/local_steps/multiply_into_triangle.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/overlap_costs.hpp>
#include <catrsm/detail/planning/costs/product_costs.hpp>
#include <catrsm/detail/planning/search_effort.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <optional>

namespace catrsm::detail {

/// The paper's cost of MM on a cube, for an A that has `fill` of its entries, and so many columns of B.
inline Amount rough_time(const CostModel& model, const Partition& a, Amount fill, Index columns,
                         const Cube& cube) {
  const Amount height = Amount(ceil_div(a.rows.size(), cube.rows));
  const Amount depth = Amount(ceil_div(a.cols.size(), cube.inner));
  const Amount width = Amount(ceil_div(columns, cube.layers));
  const auto spread = [&](int layers, Amount count, bool moves) {
    return model.send(ceil_log2(layers) + (moves ? 1 : 0), count * (layers - (moves ? 0 : 1)) / layers)
        .seconds;
  };
  return spread(cube.layers, fill * height * depth, !coarsens(cube, a.grid_shape())) +
         spread(cube.rows, depth * width, cube.rows > 1) +
         spread(cube.inner, height * width, cube.inner > 1) +
         model.arithmetic(fill * height * depth * width).seconds;
}

/// The cubes that are worth costing in full: the best by that formula; the one on which C stays where it is,
/// which copies the least; and those of one layer, which need the least workspace.
inline List<Cube> shortlist(const CostModel& model, const Partition& a, Amount fill, Index columns,
                            std::size_t count) {
  List<Cube> cubes = cubes_for(a.grid_shape());
  // Times are not negative, so their bits are in their order.
  sort_by(cubes, [&](const Cube& cube) {
    return std::bit_cast<Index>(static_cast<double>(rough_time(model, a, fill, columns, cube)));
  });
  cubes.truncate(count);
  const GridShape even = squarest(a.grid_shape().ranks());
  const auto [rows, cols] = a.grid_shape();
  for (const Cube cube :
       {stationary_cube(a.grid_shape()), Cube{rows, cols, 1}, Cube{even.rows, even.cols, 1}}) {
    if (std::ranges::find(cubes, cube) == cubes.end()) cubes.push_back(cube);
  }
  return cubes;
}

/// A triangle is best made on a face that is square, whatever the grid, with the other ranks along the inner
/// side.
inline void add_cubes_for_triangle(GridShape grid, List<Cube>& cubes) {
  const auto offer = [&](GridShape face) {
    const Cube cube{face.rows, grid.ranks() / face.ranks(), face.cols};
    if (std::ranges::find(cubes, cube) == cubes.end()) cubes.push_back(cube);
  };
  for (int side = 1; side <= grid.ranks() / side; side *= 2) offer({side, side});
  offer(squarest(grid.ranks()));
}

/// Takes A and B in thinner panels until they fit, and for as long as that is faster.
inline ProductPlan thinned(const CostModel& model, const ProductProblem& problem, ProductPlan plan,
                           Amount budget, bool depth_is_free) {
  while (true) {
    const auto thinner = [&](Index depth, Index width) {
      return product_plan(model, problem, plan.layout, depth, width);
    };
    std::optional<ProductPlan> next;
    if (depth_is_free && plan.depth > 1)
      next = thinner(halved(plan.depth, problem.a.cols.period()), plan.width);
    if (plan.width > 1 && plan.cost.bytes > budget) {
      const ProductPlan narrower = thinner(plan.depth, halved(plan.width, problem.c.cols.period()));
      if (!next || model.prefers(narrower.cost, next->cost, budget)) next = narrower;
    }
    if (!next || (plan.cost.bytes <= budget && !model.prefers(next->cost, plan.cost, budget))) return plan;
    plan = *next;
  }
}

/// The fastest plan within `budget` bytes, or else the leanest.
inline ProductPlan plan_product(const CostModel& model, const ProductProblem& problem, Amount budget,
                                const std::optional<Cube>& cube = {}, Index chosen_depth = 0) {
  const Index inner = std::max<Index>(1, problem.a.cols.size());
  const Index depth = chosen_depth > 0 ? std::min(chosen_depth, inner) : inner;
  std::optional<ProductPlan> best;
  constexpr std::size_t cubes_to_cost = 6;
  List<Cube> cubes = cube ? List{*cube}
                          : shortlist(model, problem.a, problem.triangular ? Amount(0.5) : 1,
                                      problem.c.cols.size(), cubes_to_cost);
  if (!cube && problem.into == Into::triangle) add_cubes_for_triangle(problem.a.grid_shape(), cubes);
  for (const CubeLayout& layout : layouts_for(problem.a, cubes)) {
    ProductPlan plan = product_plan(model, problem, layout, depth, std::max<Index>(1, problem.c.cols.size()));
    // Thinner panels save workspace and waiting, but no flops or copies.
    const Amount waiting = model.waiting(plan.cost);
    const Amount at_least = overlapped(plan.cost, std::min(waiting, plan.cost.seconds - waiting)).seconds;
    if (best && best->cost.bytes <= budget && at_least >= model.time(best->cost)) continue;
    plan = thinned(model, problem, plan, budget, chosen_depth == 0);
    if (!best || model.prefers(plan.cost, best->cost, budget)) best = plan;
  }
  return best.value_or(ProductPlan{});
}

/// In one step, with C where it is; unless a search could do enough better.
inline std::optional<ProductPlan> default_product_plan(const CostModel& model, const ProductProblem& problem,
                                                       Amount budget) {
  const Partition& a = problem.a;
  const GridShape grid = a.grid_shape();
  const Index width = problem.c.cols.size();
  const ProductPlan plan =
      product_plan(model, problem, {stationary_cube(grid), block_for_cube(a)}, a.cols.size(), width);
  const Estimate at_least =
      multiply_add_cost(model, Amount(a.rows.size()) / grid.rows, a.cols.size(), Amount(width) / grid.cols,
                        problem.triangular || problem.into == Into::triangle ? Amount(0.5) : 1);
  if (plan.cost.bytes > budget || is_worth(Search::for_product, model, plan.cost.seconds - at_least.seconds))
    return {};
  return plan;
}

}  // namespace catrsm::detail
