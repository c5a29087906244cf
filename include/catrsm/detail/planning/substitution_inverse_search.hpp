#pragma once

// The search for the plan of `substitution_inverse` (algorithms/substitution_inverse.hpp). It chooses the
// size of the base case, and the width of a panel. For each panel the algorithm computes
// X₂₁ = −A₂₂⁻¹·(A₂₁·X₁₁), so the plan also has a product and a solve.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/operand.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/substitution_inverse_costs.hpp>
#include <catrsm/detail/planning/product_search.hpp>
#include <catrsm/detail/planning/solve_search.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/detail/plans/substitution_inverse_plan.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// Returns the order of the base case, in which every rank inverts a whole diagonal block. It is the largest
/// of n, n/2, n/4, … that fits in `budget` bytes, and takes no longer than a panel's messages would.
inline Index substitution_base_size(const CostModel& model, const Partition& a, Amount budget) {
  constexpr int collectives_per_panel = 32;  // This is a rule of thumb.
  const int ranks = a.grid_shape().ranks();
  const Amount latency_of_panel = model.send(collectives_per_panel * ceil_log2(ranks), 0).seconds;
  for (Index base = a.rows.size(); base > 1; base = ceil_div(base, 2)) {
    const Estimate cost = small_inverse_cost(model, leading_block(a, base, base));
    if (cost.bytes <= budget && (ranks == 1 || cost.seconds <= latency_of_panel)) return base;
  }
  return 1;
}

/// Returns the plan of the product A₂₁·X₁₁, for a panel of this width. It is computed as X₁₁ᵀ·A₂₁ᵀ, to put
/// the triangle on the left.
inline ProductPlan plan_off_diagonal_product(const CostModel& model, const Partition& a, Index width,
                                             Amount budget) {
  const Partition triangle = leading_block(a, width, width).transposed();
  const Operand panel{leading_block(a, a.rows.size(), width).transposed()};
  return plan_product(model, {.a = triangle, .b = panel, .c = panel, .triangular = true}, budget);
}

/// Returns the plan with the widest panels that fit in `budget` bytes, or with single columns if none do.
inline SubstitutionInversePlan plan_substitution_inverse(const CostModel& model, const Partition& a,
                                                         Amount budget) {
  const Index n = a.rows.size();
  CATRSM_EXPECTS(n >= 1 && a.cols.size() == n);
  SubstitutionInversePlan plan{.base = substitution_base_size(model, a, budget), .width = n};
  plan.width = plan.width_for(n);
  // If the base case is the whole triangle, no solve is planned, and the Report gives this as its block.
  plan.solve.plan = RecursivePlan{.block = n};

  while (true) {
    if (plan.base < n) {
      const Amount bytes_left = budget - off_diagonal_bytes(model, a, plan.width);
      const Operand panel = Operand{a}.leading_block(n, plan.width);
      plan.product = plan_off_diagonal_product(model, a, plan.width, bytes_left);
      plan.solve = plan_fallback(model, {a, panel}, bytes_left);
    }
    plan.cost = substitution_inverse_cost(model, a, plan);
    if (plan.cost.bytes <= budget || plan.width <= 1) return plan;
    plan.width = about_half_of(plan.width, a.cols.period());
  }
}

}  // namespace catrsm::detail
