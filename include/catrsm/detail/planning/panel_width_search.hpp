#pragma once

// The choice of how many columns of B a sweep or a pipeline takes at a time: all of them if the workspace
// allows, or else half, a quarter, and so on. Each overload of `with_widest_panels` completes a plan whose
// other parameters are set, and whose setup has been priced. It returns the widest panels that fit in
// `budget` bytes, or else single columns.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/iterative_trsm_costs.hpp>
#include <catrsm/detail/planning/costs/pipelined_trsm_costs.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/planning/costs/substitution_trsm_costs.hpp>
#include <catrsm/detail/planning/costs/sweep_costs.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/priced_solve.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <numeric>
#include <utility>

namespace catrsm::detail {

/// Calls `price(width)` for ever thinner panels, and returns the first cost that fits beside the setup.
template <class Price>
Estimate cost_of_widest_panels(const SolveProblem& problem, const SetupCost& setup, Amount budget,
                               const Price& price) {
  for (Index width = std::max<Index>(1, problem.b.cols.size());;
       width = about_half_of(width, problem.b.cols.period())) {
    const Estimate cost = price(width);
    if (width == 1 || setup.held + cost.bytes <= budget) return cost;
  }
}

inline PricedSolve with_widest_panels(const CostModel& model, const SolveProblem& problem, IterativePlan plan,
                                      const SetupCost& setup, Amount budget) {
  const Cube cube = plan.layout.cube;
  const Estimate cost = cost_of_widest_panels(problem, setup, budget, [&](Index width) {
    const IndexDistribution columns = problem.b.leading_block(0, width).cols;
    plan.width = width;
    // A layer's columns are shared out along x for X, and along y for B.
    plan.layout.column_block = column_block_for(columns, cube.layers * std::lcm(cube.rows, cube.inner));
    if (const auto& guard = plan.diagonal.guard_layout)
      plan.guard_column_block = column_block_for(plan.layout.distribute_columns(columns), guard->cube.layers);
    const SweepCosts sweep(model, problem, plan);
    // If the pieces of B serve as the first partial sums, B need not move. But that costs the first step a
    // reduction. It pays if one step's sums are smaller than a rank's piece of B.
    const bool sums_pay = sweep.steps > cube.inner && sweep.alignment.is_within_c(sweep.b) &&
                          !sweep.alignment.c_in_shares(sweep.b);
    plan.rhs_start = sums_pay ? RhsStart::as_partial_sums : RhsStart::moved_to_shares;
    return iterative_cost(sweep, plan);
  });
  return {std::move(plan), setup, cost};
}

inline PricedSolve with_widest_panels(const CostModel& model, const SolveProblem& problem,
                                      SubstitutionPlan plan, const SetupCost& setup, Amount budget) {
  const Estimate cost = cost_of_widest_panels(problem, setup, budget, [&](Index width) {
    plan.width = width;
    plan.layout.column_block =
        column_block_for(problem.b.leading_block(0, width).cols, ranks_of(plan.layout.cube));
    return substitution_cost({model, problem, plan}, plan);
  });
  return {plan, setup, cost};
}

inline PricedSolve with_widest_panels(const CostModel& model, const SolveProblem& problem, PipelinedPlan plan,
                                      const SetupCost& setup, Amount budget) {
  const Estimate cost = cost_of_widest_panels(problem, setup, budget, [&](Index width) {
    plan.width = width;
    return pipelined_cost(model, problem, plan);
  });
  return {plan, setup, cost};
}

}  // namespace catrsm::detail
