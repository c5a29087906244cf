#pragma once

// What the driver needs to know of hegst. Its steps are in algorithms/hegst.hpp.

#include <catrsm/detail/accuracy/use_of_inverses.hpp>
#include <catrsm/detail/algorithms/hegst.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/driver/argument_checks.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/routine.hpp>
#include <catrsm/detail/driver/step_runner.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/lower_views.hpp>
#include <catrsm/detail/planning/hegst_search.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>

#include <memory>

namespace catrsm::detail {

/// The operands are the Cholesky factor L and the triangle A.
template <class T>
struct Hegst : Routine {
  static constexpr const char* name = "hegst";

  void check(Agreement& agreement, const Operands<T, 2>& operands) const {
    const auto& [l, a] = operands;
    check_symmetric(agreement, a);
    agreement.require(l.rows() == a.rows() && l.cols() == a.cols(), "A is ", a.rows(), " x ", a.cols(),
                      ", but L is ", l.rows(), " x ", l.cols());
    check_diagonal(agreement, l);
  }

  /// Returns the same problem with two lower triangles. If A is given by its upper triangle, the transposed
  /// view of that is the lower triangle of conj(A), since A is Hermitian. So L is conjugated too, and the
  /// algorithm computes the lower triangle of conj(L⁻¹·A·L⁻ᴴ). That leaves the wanted upper triangle in A.
  static Operands<T, 2> as_lower_triangles(const Operands<T, 2>& operands) {
    const auto& [factor, a] = operands;
    const Distributed<T> l = lower_factor(factor);
    return {a.structure.kind == Structure::upper ? l.conjugated() : l, as_lower(a)};
  }

  std::shared_ptr<const HegstPlans> plan(const auto& planner, const Options& options,
                                         const Operands<T, 2>& operands) const {
    const auto [l, a] = as_lower_triangles(operands);
    return plans_for_hegst(planner.model_for(l),
                           {l.distribution, operand_beside(l, a), inverses_for<T>(options)}, options);
  }

  template <class Context>
  Report run(const Context& context, const HegstPlans& plans, const Options& options,
             const Operands<T, 2>& operands) const {
    const auto [l, a] = as_lower_triangles(operands);
    StepRunner<T, Context> planned(context, options);
    blocked_hegst(context, planned, plans.steps, l, a);
    Report report = planned.report();
    report.plan.predicted = plans.cost.costs();
    return report;
  }
};

}  // namespace catrsm::detail
