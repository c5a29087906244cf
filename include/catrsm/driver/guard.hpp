// What a solve makes of the guard's verdicts.
#pragma once

#include <catrsm/driver/report.hpp>
#include <catrsm/plan/plans.hpp>

#include <optional>

namespace catrsm::detail {

/// The verdict on a call in which the guard does not look at anything.
template <class T>
Verdict verdict_unseen(const Options& options, bool inverts) {
  if (inverts) return is_exact<Actual<T>> ? Verdict::not_needed : Verdict::turned_off;
  const bool wanted = options.algorithm == Algorithm::iterative || options.algorithm == Algorithm::automatic;
  return wanted && inverses_for<T>(options) == Inverses::forbidden ? Verdict::cannot_judge
                                                                   : Verdict::not_needed;
}

/// The iterative solver, if that is the plan and the guard does not reject its inverses. The report gets the
/// plan and the verdict.
template <class T, class Engine>
std::optional<IterativeTrsm<T>> try_inverting(const Engine& engine, const TrsmPlans& plans,
                                              const Options& options, const Distributed<T>& a,
                                              Report& report) {
  const SolvePlan& plan = plans.first;
  report = {plan.summary(), verdict_unseen<T>(options, plan.algorithm == Algorithm::iterative)};
  if (plan.algorithm != Algorithm::iterative) return std::nullopt;
  const bool guarded = plans.fallback.has_value();
  const QuietArithmetic quiet(guarded);
  auto [inverses, growth] = invert_diagonal_blocks(engine, *plan.diagonal, plan.block, guarded, a);  // line 1
  if constexpr (Guardable<Actual<T>>) {
    if (guarded) report = {report.plan, verdict_on_blocks<Actual<T>>(growth), growth};
  }
  if (report.verdict == Verdict::rejected) return std::nullopt;
  return IterativeTrsm<T>(engine.net, plan, a, std::move(inverses), report.verdict);
}

/// Solves the columns of B from `done` on, which no iterative solver has.
template <class T, class Engine>
void solve_the_rest(const Engine& engine, const TrsmPlans& plans, const Distributed<T>& a,
                    const Distributed<T>& b, Index done, Report& report) {
  if (done == b.cols()) return;
  if (plans.fallback && report.verdict != Verdict::rejected) report.verdict = Verdict::out_of_range;
  const SolvePlan& plan = plans.fallback ? *plans.fallback : plans.first;
  report.plan = plan.summary();
  if (a.placement().has_me()) solve_without_inverses(engine, plan, a, b.block_of_cols({done, b.cols()}));
}

}  // namespace catrsm::detail
