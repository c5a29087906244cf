#pragma once

// The choice among the solves that invert nothing.

#include <catrsm/detail/algorithms/pipelined_trsm.hpp>
#include <catrsm/detail/algorithms/recursive_trsm.hpp>
#include <catrsm/detail/algorithms/substitution_trsm.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/small_triangle.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/options.hpp>

namespace catrsm::detail {

/// B := A⁻¹·B by a plan that inverts nothing.
template <class T, class Context>
void solve_without_inverses(const Context& context, const SolvePlan& plan, const Distributed<T>& a,
                            const Distributed<T>& b) {
  if (a.is_on_one_rank()) return apply_triangle<Action::solve>(context.local, a.local, a.structure, b.local);
  if (plan.algorithm == Algorithm::recursive) return recursive_trsm(context, plan, a, b);
  if (plan.tile_by_tile) return solve_tile_by_tile(context, a, b);
  SubstitutionTrsm<T>(context, plan, a).solve(context, plan, b);
}

}  // namespace catrsm::detail
