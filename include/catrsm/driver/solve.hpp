#pragma once

#include <catrsm/algorithms/solve/iterative.hpp>
#include <catrsm/algorithms/solve/substitution.hpp>
#include <catrsm/core/quiet.hpp>
#include <catrsm/driver/context.hpp>
#include <catrsm/driver/report.hpp>
#include <catrsm/plan/plans.hpp>

// Planning and running a solve whose arguments are known to be sound.

#include <optional>
#include <utility>

namespace catrsm::detail {

/// The verdict on a call in which the guard does not look at anything.
template <class T>
Verdict verdict_unseen(const Options& options, bool inverts) {
  if (inverts) return is_exact<Actual<T>> ? Verdict::not_needed : Verdict::turned_off;
  const bool wanted = options.algorithm == Algorithm::iterative || options.algorithm == Algorithm::automatic;
  return wanted && inverses_for<T>(options) == Inverses::forbidden ? Verdict::cannot_judge
                                                                   : Verdict::not_needed;
}

/// The iterative solver, unless the guard rejects its inverses. The report gets the verdict.
template <class T, class Engine>
std::optional<IterativeTrsm<T>> try_inverting(const Engine& engine, const TrsmPlans& plans,
                                              const Distributed<T>& a, Report& report) {
  const SolvePlan& plan = plans.first;
  const bool guarded = plans.fallback.has_value();
  const QuietArithmetic quiet(guarded);
  auto [inverses, growth] = invert_diagonal_blocks(engine, *plan.diagonal, plan.block, guarded, a);  // line 1
  if constexpr (Guardable<Actual<T>>) {
    if (guarded) report = {report.plan, verdict_on_blocks<Actual<T>>(growth), growth};
  }
  if (report.verdict == Verdict::rejected) return std::nullopt;
  return IterativeTrsm<T>(engine.net, plan, a, std::move(inverses), report.verdict);
}

/// Solves the columns of B from `done` on, which the guard has kept from the iterative solver.
template <class T, class Engine>
void fall_back(const Engine& engine, const TrsmPlans& plans, const Distributed<T>& a, const Distributed<T>& b,
               Index done, Report& report) {
  if (done == b.cols() || !plans.fallback) return;
  if (report.verdict != Verdict::rejected) report.verdict = Verdict::out_of_range;
  report.plan = plans.fallback->summary();
  solve_without_inverses(engine, *plans.fallback, a, b.block_of_cols({done, b.cols()}));
}

/// B := α·A⁻¹·B.
template <class T, class G, class Kernels>
Report run_trsm(const G& grid, const Kernels& kernels, const Options& options, const T& alpha,
                Operands<T, 2> operands) {
  const Distributed<T>& a = operands[0];
  const Distributed<T>& b = operands[1];
  if (b.empty() || cancels_the_call(alpha)) {
    detail::scale(b.local, alpha);
    return {};
  }
  const auto plans = plan_near_or_wide(operands, options, [&](const Operands<T, 2>& placed) {
    return plans_for_trsm(
        CostModel::of<T>(options.machine),
        {placed[0].distribution, operand_beside(placed[0], placed[1]), inverses_for<T>(options)}, options);
  });
  const auto engine = engine_of(grid, kernels, plans->fit.spare(), a.shape);
  const SolvePlan& plan = plans->first;
  const bool inverts = plan.algorithm == Algorithm::iterative;
  Report report{plan.summary(), verdict_unseen<T>(options, inverts)};
  detail::scale(b.local, alpha);
  if (!inverts) {
    if (a.placement().has_me()) solve_without_inverses(engine, plan, a, b);
    return report;
  }
  Index done = 0;
  if (const auto solver = try_inverting(engine, *plans, a, report)) done = solver->solve(engine, plan, b);
  fall_back(engine, *plans, a, b, done, report);
  return report;
}

}  // namespace catrsm::detail
