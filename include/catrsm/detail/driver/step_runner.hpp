#pragma once

// Runs the steps of a call that has several, each by its own plan, and sums them up in one Report. The plans
// come from a PlanSequence (planning/plan_sequence.hpp). All the ranks of the call must run the same steps.

#include <catrsm/detail/algorithms/cholesky.hpp>
#include <catrsm/detail/algorithms/lauum.hpp>
#include <catrsm/detail/algorithms/triangular_multiply.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/driver/run_plans.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move_rows.hpp>
#include <catrsm/detail/planning/panel_search.hpp>
#include <catrsm/detail/planning/product_plans.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/detail/planning/trtri_plans.hpp>
#include <catrsm/detail/plans/lu_plan.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>
#include <catrsm/options.hpp>
#include <catrsm/permutation.hpp>
#include <catrsm/report.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Returns the Report of a call in two parts: the first part's plan, the costs of both, and the worse
/// verdict.
inline Report followed_by(Report first, const Report& second) {
  Costs& costs = first.plan.predicted;
  const Costs& more = second.plan.predicted;
  for (const auto figure : {&Costs::messages, &Costs::words, &Costs::flops, &Costs::seconds}) {
    // A sum of Amounts has the same bits on every rank, whatever its rounding mode.
    costs.*figure = static_cast<double>(Amount::of(costs.*figure) + Amount::of(more.*figure));
  }
  costs.workspace = std::max(costs.workspace, more.workspace);
  return {first.plan, std::max(first.verdict, second.verdict), std::max(first.growth, second.growth)};
}

/// The context and the options must outlive the runner.
template <class T, class Context>
class StepRunner {
 public:
  StepRunner(const Context& context, const Options& options) : context_(context), options_(options) {}

  /// Computes B := A⁻¹·B, for a triangle A.
  void solve(const TrsmPlans& plans, const Distributed<T>& a, const Distributed<T>& b) {
    record(run_solve(context_, plans, options_, a, b));
  }

  /// Computes A := A⁻¹, for a triangle A.
  void invert(const TrtriPlans& plans, const Distributed<T>& a) {
    record(run_inversion(context_, plans, options_, a));
  }

  /// Computes C += α·A·B.
  void multiply(const ProductPlans& plans, const T& alpha, const Distributed<T>& a, const Distributed<T>& b,
                const Distributed<T>& c) {
    record(run_product(context_, plans, alpha, a, b, c));
  }

  /// Computes C += α·A·B, for a triangle C.
  void multiply_into_triangle(const ProductPlans& plans, const T& alpha, const Distributed<T>& a,
                              const Distributed<T>& b, const Distributed<T>& c) {
    record(run_product<Into::triangle>(context_, plans, alpha, a, b, c));
  }

  /// Computes B := A·B, for a triangle A.
  void multiply_by_triangle(const ProductPlans& plans, const Distributed<T>& a, const Distributed<T>& b) {
    triangular_multiply(context_for_step(plans, a), plans.product, T(1), a, b);
    record({plans.product.summary()});
  }

  /// Overwrites a lower triangle with its Cholesky factor, and returns the number of positive pivots.
  Index factor(const PanelPlans& plans, const Distributed<T>& a) {
    const Index positive_pivots = cholesky(context_for_step(plans, a), plans.plan, a);
    record({plans.summary(a.rows())});
    return positive_pivots;
  }

  /// Computes X := Xᴴ·X, for a lower triangle X.
  void multiply_by_own_adjoint(const PanelPlans& plans, const Distributed<T>& x) {
    lauum(context_for_step(plans, x), plans.plan, x);
    record({plans.summary(x.rows())});
  }

  /// Computes A := P·A.
  void permute(const PermutationPlan& plan, const Permutation& p, const Distributed<T>& a) {
    move_rows(context_, p.order(), a, plan.strip_width);
    record({{.predicted = plan.cost.costs()}});
  }

  /// Returns the plan of the first step that computed anything, the costs of all, and the worst verdict.
  const Report& report() const { return report_; }

 private:
  Context context_for_step(const auto& plans, const Distributed<T>& first_operand) const {
    return context_.for_part(plans.fit.spare_bytes_or_throw(), first_operand.structure);
  }

  /// Adds a step to the report. A permutation has no block size, so the plan of a later step replaces its
  /// plan.
  void record(const Report& step) {
    const bool has_computed = report_.plan.block > 0;
    report_ = has_computed ? followed_by(report_, step) : followed_by(step, report_);
  }

  const Context& context_;
  const Options& options_;
  Report report_;
};

}  // namespace catrsm::detail
