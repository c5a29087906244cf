// What a solve makes of the guard's verdicts.
#pragma once

#include <catrsm/detail/accuracy/check_result.hpp>
#include <catrsm/detail/algorithms/solve_without_inverses.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>  // IWYU pragma: keep
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>
#include <catrsm/scalar.hpp>
#include <catrsm/verdict.hpp>

#include <optional>

namespace catrsm::detail {

/// The verdict on a call, for as long as the guard has not looked at anything.
template <class T>
Verdict verdict_unseen(const Options& options, bool inverts) {
  if (inverts) return options.guard || is_exact<Actual<T>> ? Verdict::not_needed : Verdict::turned_off;
  const bool wanted = options.algorithm == Algorithm::iterative || options.algorithm == Algorithm::automatic;
  return wanted && inverses_for<T>(options) == Inverses::forbidden ? Verdict::cannot_judge
                                                                   : Verdict::not_needed;
}

/// Solves the columns of B that no iterative solver has, and reports on the whole call.
template <class T, class Context>
Report solve_the_rest(const Context& context, const TrsmPlans& plans, const Distributed<T>& a,
                      const Distributed<T>& b, const List<Range>& unsolved, const CheckResult& check) {
  const SolvePlan& plan = plans.fallback && !unsolved.empty() ? *plans.fallback : plans.first;
  for (const Range columns : unsolved) {
    if (a.rank_map().has_me()) solve_without_inverses(context, plan, a, b.block_of_cols(columns));
  }
  return {plan.summary(), check.verdict, check.residual_ratio};
}

}  // namespace catrsm::detail
