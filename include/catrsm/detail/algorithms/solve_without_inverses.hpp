#pragma once

// The way from a plan to its algorithm, for the three solves that invert nothing. They are as accurate as
// substitution, so they need no guard.

#include <catrsm/detail/algorithms/pipelined_trsm.hpp>
#include <catrsm/detail/algorithms/recursive_trsm.hpp>
#include <catrsm/detail/algorithms/substitution_trsm.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>

#include <variant>

namespace catrsm::detail {

/// Computes B := L⁻¹·B, for a B that is not empty.
template <class T, class Context>
void solve_without_inverses(const Context& context, const SolvePlan& plan, const Distributed<T>& L,
                            const Distributed<T>& B) {
  CATRSM_EXPECTS(!std::holds_alternative<IterativePlan>(plan));
  if (L.is_on_one_rank()) {
    apply_triangle<Action::solve>(context.local, L.local, L.structure, B.local);
  } else if (const auto* recursive = std::get_if<RecursivePlan>(&plan)) {
    recursive_trsm(context, *recursive, L, B);
  } else if (const auto* pipelined = std::get_if<PipelinedPlan>(&plan)) {
    pipelined_trsm(context, *pipelined, L, B);
  } else if (const auto* sweep = std::get_if<SubstitutionPlan>(&plan)) {
    substitution_trsm(context, *sweep, SubstitutionTriangle<T>(context, *sweep, L), B);
  }
}

}  // namespace catrsm::detail
