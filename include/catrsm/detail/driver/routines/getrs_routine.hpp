#pragma once

// What the driver needs to know of getrs. Since P·A = L·U, it is two solves and a permutation:
//
//     A⁻¹·B = U⁻¹·L⁻¹·P·B,     A⁻ᵀ·B = Pᵀ·L⁻ᵀ·U⁻ᵀ·B,     and likewise for A⁻ᴴ.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/driver/argument_checks.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/routine.hpp>
#include <catrsm/detail/driver/step_runner.hpp>
#include <catrsm/detail/local/local_lu.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/planning/lu_search.hpp>
#include <catrsm/detail/planning/plan_sequence.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/detail/plans/lu_plan.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/options.hpp>
#include <catrsm/permutation.hpp>
#include <catrsm/report.hpp>

#include <array>
#include <memory>

namespace catrsm::detail {

/// The operands are the factors L and U, in one matrix, and B.
template <class T>
struct Getrs : Routine {
  static constexpr const char* name = "getrs";

  struct Plans : PlanSequence {
    std::shared_ptr<const TrsmPlans> first_solve;
    std::shared_ptr<const TrsmPlans> second_solve;
    PermutationPlan permutation;
  };

  Op op;
  const Permutation* p;

  void check(Agreement& agreement, const Operands<T, 2>& operands) const {
    const auto& [lu, b] = operands;
    agreement.require(op >= Op::none && op <= Op::adjoint, "there is no such Op");
    agreement.require_same_on_all_ranks(op);
    check_lu(agreement, lu, *p);
    agreement.require(lu.cols() == b.rows(), "LU is ", lu.rows(), " x ", lu.cols(), ", but B has ", b.rows(),
                      " rows");
    check_diagonal(agreement, lu);
  }

  /// Returns the two triangles, in the order in which it solves with them.
  std::array<Distributed<T>, 2> triangles_of(const Distributed<T>& lu) const {
    const Distributed<T> l = lu.with_structure(l_of_lu);
    const Distributed<T> u = lu.with_structure(u_of_lu);
    if (op == Op::none) return {l, u};
    if (op == Op::transpose) return {u.transposed(), l.transposed()};
    return {u.adjoint(), l.adjoint()};
  }

  std::shared_ptr<const Plans> plan(const auto& planner, const Options& /*options*/,
                                    const Operands<T, 2>& operands) const {
    const auto [first, second] = triangles_of(operands[0]);
    const Distributed<T>& b = operands[1];
    const auto plans = std::make_shared<Plans>();
    plans->first_solve = plans->add(planner.solve(first, b));
    plans->second_solve = plans->add(planner.solve(second, b));
    plans->permutation = plan_permutation(planner.model_for(b), b.distribution, plans->fit.limit);
    plans->add_cost(plans->permutation.cost);
    return plans;
  }

  template <class Context>
  Report run(const Context& context, const Plans& plans, const Options& options,
             const Operands<T, 2>& operands) const {
    const auto [first, second] = triangles_of(operands[0]);
    const Distributed<T>& b = operands[1];
    StepRunner<T, Context> steps(context, options);
    if (op == Op::none) steps.permute(plans.permutation, *p, b);
    steps.solve(*plans.first_solve, first, b);
    steps.solve(*plans.second_solve, second, b);
    if (op != Op::none) steps.permute(plans.permutation, p->inverse(), b);
    return steps.report();
  }
};

}  // namespace catrsm::detail
