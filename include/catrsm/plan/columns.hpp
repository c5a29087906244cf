// The search for an inversion by substitution.
#pragma once

#include <catrsm/algorithms/invert/substitution.hpp>
#include <catrsm/plan/solve.hpp>

namespace catrsm::detail {

inline ColumnsPlan plan_columns(const CostModel& model, const Partition& a, Amount budget) {
  const Index size = a.rows.size();
  const int ranks = a.sides().ranks();
  const Amount a_panel_at_least = model.send(32 * ceil_log2(ranks), 0).seconds;
  ColumnsPlan plan{size, size};
  for (; plan.base > 1; plan.base = ceil_div(plan.base, 2)) {
    const Estimate small = small_inverse_cost(model, corner(a, plan.base, plan.base));
    if (small.bytes <= budget && (ranks == 1 || small.seconds <= a_panel_at_least)) break;
  }
  plan.solve.block = size;
  for (plan.width = plan.width_for(size);; plan.width = halved(plan.width, a.cols.period())) {
    if (plan.base < size) {
      const Partition panel = corner(a, size, plan.width);
      const Operand across{panel.transposed()};
      const Amount left = budget - off_diagonal_bytes(model, a, plan.width);
      plan.product =
          plan_product(model, {corner(a, plan.width, plan.width).transposed(), across, across, true}, left);
      plan.solve = plan_fallback(model, {a, Operand{a}.corner(size, plan.width)}, left);
    }
    plan.cost = substitution_inverse_cost(model, a, plan);
    if (plan.width <= 1 || plan.cost.bytes <= budget) return plan;
  }
}

}  // namespace catrsm::detail
