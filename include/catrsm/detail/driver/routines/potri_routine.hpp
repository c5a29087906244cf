#pragma once

// What the driver needs to know of potri, which computes (L·Lᴴ)⁻¹ = Xᴴ·X, where X = L⁻¹.
//
// The result has a small residual only if X·L − I is small, but trtri keeps L·X − I small. So it is Lᵀ that
// is inverted, since Lᵀ·Xᵀ − I is the transpose of X·L − I.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/driver/argument_checks.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/routine.hpp>
#include <catrsm/detail/driver/step_runner.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/lower_views.hpp>
#include <catrsm/detail/planning/panel_search.hpp>
#include <catrsm/detail/planning/plan_sequence.hpp>
#include <catrsm/detail/planning/trtri_plans.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>

#include <memory>

namespace catrsm::detail {

/// The one operand is the Cholesky factor.
template <class T>
struct Potri : Routine {
  static constexpr const char* name = "potri";

  struct Plans : PlanSequence {
    std::shared_ptr<const TrtriPlans> inversion;
    std::shared_ptr<const PanelPlans> product;
  };

  void check(Agreement& agreement, const Operands<T, 1>& operands) const {
    check_symmetric(agreement, operands[0], "L");
    check_diagonal(agreement, operands[0]);
  }

  std::shared_ptr<const Plans> plan(const auto& planner, const Options& /*options*/,
                                    const Operands<T, 1>& operands) const {
    const Distributed<T> l = as_lower(operands[0]);
    const auto plans = std::make_shared<Plans>();
    plans->inversion = plans->add(planner.inversion(l.transposed()));
    plans->product = plans->add(planner.lauum(l));
    return plans;
  }

  template <class Context>
  Report run(const Context& context, const Plans& plans, const Options& options,
             const Operands<T, 1>& operands) const {
    const Distributed<T> l = as_lower(operands[0]);
    StepRunner<T, Context> steps(context, options);
    steps.invert(*plans.inversion, l.transposed());
    steps.multiply_by_own_adjoint(*plans.product, l);
    return steps.report();
  }
};

}  // namespace catrsm::detail
