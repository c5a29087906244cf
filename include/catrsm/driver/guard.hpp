// What a solve makes of the guard's verdicts.
#pragma once

#include <catrsm/driver/report.hpp>
#include <catrsm/plan/plans.hpp>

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
template <class T, class Engine>
Report solve_the_rest(const Engine& engine, const TrsmPlans& plans, const Distributed<T>& a,
                      const Distributed<T>& b, const List<Range>& unsolved, const Judgement& judgement) {
  const SolvePlan& plan = plans.fallback && !unsolved.empty() ? *plans.fallback : plans.first;
  for (const Range columns : unsolved) {
    if (a.placement().has_me()) solve_without_inverses(engine, plan, a, b.block_of_cols(columns));
  }
  return {plan.summary(), judgement.verdict, judgement.growth};
}

}  // namespace catrsm::detail
