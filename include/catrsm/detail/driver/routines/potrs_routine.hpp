#pragma once

// What the driver needs to know of potrs, which is two solves: B := L⁻¹·B, and then B := L⁻ᴴ·B.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/driver/argument_checks.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/routine.hpp>
#include <catrsm/detail/driver/step_runner.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/lower_views.hpp>
#include <catrsm/detail/planning/plan_sequence.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>

#include <memory>

namespace catrsm::detail {

/// The operands are the Cholesky factor and B.
template <class T>
struct Potrs : Routine {
  static constexpr const char* name = "potrs";

  struct Plans : PlanSequence {
    std::shared_ptr<const TrsmPlans> forwards;
    std::shared_ptr<const TrsmPlans> backwards;
  };

  void check(Agreement& agreement, const Operands<T, 2>& operands) const {
    const auto& [l, b] = operands;
    check_square(agreement, l, "L");
    agreement.require(l.cols() == b.rows(), "L is ", l.rows(), " x ", l.cols(), ", but B has ", b.rows(),
                      " rows");
    check_diagonal(agreement, l);
  }

  std::shared_ptr<const Plans> plan(const auto& planner, const Options& /*options*/,
                                    const Operands<T, 2>& operands) const {
    const Distributed<T> l = lower_factor(operands[0]);
    const auto plans = std::make_shared<Plans>();
    plans->forwards = plans->add(planner.solve(l, operands[1]));
    plans->backwards = plans->add(planner.solve(l.adjoint(), operands[1]));
    return plans;
  }

  template <class Context>
  Report run(const Context& context, const Plans& plans, const Options& options,
             const Operands<T, 2>& operands) const {
    const Distributed<T> l = lower_factor(operands[0]);
    StepRunner<T, Context> steps(context, options);
    steps.solve(*plans.forwards, l, operands[1]);
    steps.solve(*plans.backwards, l.adjoint(), operands[1]);
    return steps.report();
  }
};

}  // namespace catrsm::detail
