#pragma once

// These functions carry out the plans of a product, a solve or an inversion, and return its Report.
// They run the algorithm, the guard if the algorithm uses inverses, and the fallback if the guard
// refuses the result. Each serves as a whole call, or as a part of a larger one.

#include <catrsm/detail/accuracy/check_result.hpp>
#include <catrsm/detail/accuracy/guarded_inverse.hpp>
#include <catrsm/detail/accuracy/guarded_iterative_trsm.hpp>
#include <catrsm/detail/accuracy/use_of_inverses.hpp>
#include <catrsm/detail/algorithms/iterative_trsm.hpp>
#include <catrsm/detail/algorithms/multiply_3d.hpp>
#include <catrsm/detail/algorithms/recursive_inverse.hpp>
#include <catrsm/detail/algorithms/solve_without_inverses.hpp>
#include <catrsm/detail/algorithms/substitution_inverse.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/planning/product_plans.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/detail/planning/trtri_plans.hpp>
#include <catrsm/detail/plans/priced_solve.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>

namespace catrsm::detail {

/// Computes C += α·A·B.
template <Into into = Into::whole, class T, class Context>
Report run_product(const Context& whole_call, const ProductPlans& plans, const T& alpha,
                   const Distributed<T>& a, const Distributed<T>& b, const Distributed<T>& c) {
  const Context context = whole_call.for_part(plans.fit.spare_bytes_or_throw(), a.structure);
  if (plans.transposed) {
    multiply_3d<into>(context, plans.product, alpha, b.transposed(), a.transposed(), c.transposed());
  } else {
    multiply_3d<into>(context, plans.product, alpha, a, b, c);
  }
  return {plans.product.summary()};
}

/// Solves by the fallback for the columns of B that the guard did not pass, and reports on the whole solve.
template <class T, class Context>
Report finish_guarded_solve(const Context& context, const TrsmPlans& plans, const GuardedSolve& guarded,
                            const Distributed<T>& a, const Distributed<T>& b) {
  CATRSM_EXPECTS(plans.fallback.has_value());
  const PricedSolve& last_plan = plans.fallback && !guarded.unsolved.empty() ? *plans.fallback : plans.first;
  for (const Range columns : guarded.unsolved) {
    if (a.rank_map().has_me()) solve_without_inverses(context, last_plan.plan, a, b.block_of_cols(columns));
  }
  return {last_plan.summary(), guarded.check.verdict, guarded.check.residual_ratio};
}

/// Computes B := A⁻¹·B.
template <class T, class Context>
Report run_solve(const Context& whole_call, const TrsmPlans& plans, const Options& options,
                 const Distributed<T>& a, const Distributed<T>& b) {
  const Context context = whole_call.for_part(plans.fit.spare_bytes_or_throw(), a.structure);
  const IterativePlan* const iterative = plans.first.iterative();
  if (iterative == nullptr) {
    if (a.rank_map().has_me()) solve_without_inverses(context, plans.first.plan, a, b);
    return {plans.first.summary(), verdict_without_inverses<T>(options)};
  }
  if (!iterative->is_guarded()) {
    solve_with_inverses(context, *iterative, invert_diagonal_blocks(context, *iterative, a), b);
    return {plans.first.summary(), verdict_before_checks<T>(options)};
  }
  // The inverses are a temporary, so their workspace is free again when the fallback starts.
  const GuardedSolve guarded =
      GuardedIterativeTrsm<T>::prepare(context, *iterative, a).solve(context, *iterative, b);
  return finish_guarded_solve(context, plans, guarded, a, b);
}

/// Computes A := A⁻¹.
template <class T, class Context>
Report run_inversion(const Context& whole_call, const TrtriPlans& plans, const Options& options,
                     const Distributed<T>& given) {
  const Context context = whole_call.for_part(plans.fit.spare_bytes_or_throw(), given.structure);
  // The algorithms need a block-cyclic layout. A matrix in any other is inverted in a copy.
  const bool needs_copy = plans.layout.block != 0;
  const Distributed<T> a =
      needs_copy ? copy_on(context, given, {plans.layout.distribute_a(given.distribution), given.rank_map()})
                 : given;

  Report report{.verdict = verdict_without_inverses<T>(options)};
  if (plans.recursion) {
    CheckResult check{verdict_before_checks<T>(options)};
    // The planner adds substitution to a recursion only if the guard needs it as a fallback.
    if (plans.substitution) {
      check = guarded_inverse(context, *plans.recursion, a);
    } else {
      recursive_inverse<T>(context, plans.recursion->levels, a);
    }
    report = {plans.recursion->summary(a.rows()), check.verdict, check.residual_ratio};
  }
  if (plans.substitution && (!plans.recursion || is_refusal(report.verdict))) {
    substitution_inverse(context, *plans.substitution, a);
    report.plan = plans.substitution->summary();
  }
  detail::move(context, a, given);
  return report;
}

}  // namespace catrsm::detail
