#pragma once

// What the driver needs to know of getri, which computes A⁻¹ = U⁻¹·L⁻¹·P by LAPACK's method:
//
//   1   Take L out of the matrix, into workspace.
//   2   X := U⁻¹
//   3   X := X·L⁻¹, by a solve.
//   4   X := X·P
//
// That keeps the residual X·A − I small, provided that step 2 keeps X·U − I small (Du Croz and Higham,
// "Stability of methods for matrix inversion", 1992). trtri keeps the other residual small, so it is given
// Uᵀ. Steps 3 and 4 are transposed too, because a solve and a permutation act from the left.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/driver/argument_checks.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/routine.hpp>
#include <catrsm/detail/driver/step_runner.hpp>
#include <catrsm/detail/local/local_lu.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/scale_stored.hpp>
#include <catrsm/detail/planning/cost_model.hpp>
#include <catrsm/detail/planning/lu_search.hpp>
#include <catrsm/detail/planning/plan_sequence.hpp>
#include <catrsm/detail/planning/shapes/piece_sizes.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/detail/planning/trtri_plans.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/lu_plan.hpp>
#include <catrsm/options.hpp>
#include <catrsm/permutation.hpp>
#include <catrsm/report.hpp>

#include <memory>

namespace catrsm::detail {

/// The one operand holds the factors L and U.
template <class T>
struct Getri : Routine {
  static constexpr const char* name = "getri";

  struct Plans : PlanSequence {
    std::shared_ptr<const TrtriPlans> inversion;
    std::shared_ptr<const TrsmPlans> solve;
    PermutationPlan permutation;
  };

  const Permutation* p;

  void check(Agreement& agreement, const Operands<T, 1>& operands) const {
    check_lu(agreement, operands[0], *p);
    check_diagonal(agreement, operands[0]);
  }

  std::shared_ptr<const Plans> plan(const auto& planner, const Options& options,
                                    const Operands<T, 1>& operands) const {
    const Distributed<T>& x = operands[0];
    const CostModel model = planner.model_for(x.transposed());
    const Amount copy_of_l = piece_bytes(model, x.distribution);
    const auto plans = std::make_shared<Plans>();
    plans->fit.limit = workspace_limit(options, copy_of_l);

    const Options options_of_steps = options_for_step(options, plans->fit.limit, copy_of_l);
    const auto beside_copy = planner.with_options(options_of_steps);
    plans->inversion = plans->add(beside_copy.inversion(x.with_structure(u_of_lu).transposed()), copy_of_l);
    plans->solve =
        plans->add(beside_copy.solve(x.with_structure(l_of_lu).transposed(), x.transposed()), copy_of_l);
    plans->permutation = plan_permutation(model, x.distribution.transposed(), plans->fit.limit);
    plans->add_cost(plans->permutation.cost);
    return plans;
  }

  template <class Context>
  Report run(const Context& context, const Plans& plans, const Options& options,
             const Operands<T, 1>& operands) const {
    const Distributed<T>& x = operands[0];
    StepRunner<T, Context> steps(context, options);
    // The scope frees the copy of L.
    {
      const Distributed<T> l = copy_on(context, x.with_structure(l_of_lu), x.distribution);
      clear_stored(x.with_structure(l_of_lu));
      steps.invert(*plans.inversion, x.with_structure(u_of_lu).transposed());
      steps.solve(*plans.solve, l.transposed(), x.transposed());
    }
    steps.permute(plans.permutation, p->inverse(), x.transposed());
    return steps.report();
  }
};

}  // namespace catrsm::detail
