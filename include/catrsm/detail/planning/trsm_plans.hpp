#pragma once

// The complete plans of a solve: the first choice, and its fallback if the guard may reject it. Both are
// checked against the workspace limit before the call touches anything, and both are cached.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/planning/cache.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/planning/panel_width_search.hpp>
#include <catrsm/detail/planning/solve_search.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/fingerprint.hpp>
#include <catrsm/detail/plans/priced_solve.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/options.hpp>

#include <memory>
#include <optional>
#include <variant>

namespace catrsm::detail {

/// Everything that a call needs to run a solve.
struct TrsmPlans {
  PricedSolve first;
  std::optional<PricedSolve> fallback;  ///< Only a guarded iterative solve has one, and it always does.
  WorkspaceFit fit{};

  Amount seconds() const { return first.cost().seconds; }
};

inline Hash key_of(const SolveProblem& problem) {
  return Hash{}.add(problem.a.hash(), problem.b.hash(), problem.b.on_transposed_grid, problem.inverses,
                    problem.setup_serves);
}

/// Returns a plan with its fallback, if it needs one. While the fallback runs, `held` bytes stay in use.
inline TrsmPlans with_fallback(const CostModel& model, const SolveProblem& problem, const Options& options,
                               const PricedSolve& first, Amount limit, Amount held) {
  TrsmPlans plans{first, {}};
  plans.fit.include(first.cost());
  auto* const iterative = std::get_if<IterativePlan>(&plans.first.plan);
  if (iterative == nullptr || !iterative->is_guarded()) return plans;

  const Estimate fallback =
      plans.fallback.emplace(plan_fallback(model, problem, limit - held, options.pipelined)).cost();
  plans.fit.include(fallback, held);
  // Before it falls back, the guard may sweep again with refinement (accuracy/refinement.hpp). That is
  // priced at 1.5 times a plain sweep. It is allowed if the user has asked for this algorithm, or if both
  // sweeps together take no longer than the fallback. Then a call in which both fail takes at most twice
  // the fallback's time.
  constexpr Amount refined_over_plain = 1.5;
  const bool is_quick = first.cost().seconds + refined_over_plain * first.solve.seconds <= fallback.seconds;
  if (is_quick || options.algorithm == Algorithm::iterative) iterative->may_refine = true;
  return plans;
}

/// Returns the plans of a call of trsm, or of the setup of a Solver.
inline std::shared_ptr<const TrsmPlans> plans_for_trsm(const CostModel& prices, const SolveProblem& problem,
                                                       const Options& options) {
  const Amount operand_bytes = prices.bytes(max_local_entries(problem.a) + max_local_entries(problem.b));
  const auto make = [&](const CostModel& model, Amount limit) {
    return with_fallback(model, problem, options, plan_solve(model, problem, options, limit), limit, 0);
  };
  return cached(key_of(problem).add(fingerprint(options)), prices, workspace_limit(options, operand_bytes),
                make);
}

/// Returns a hash of everything in a Solver's plan that bears on its later solves.
inline Hash key_of(const PricedSolve& prepared) {
  Hash key = Hash{}.add(prepared.setup.held, prepared.plan.index());
  const auto add_layout = [&](const CubeLayout& layout) {
    key.add(layout.cube.rows, layout.cube.inner, layout.cube.layers, layout.block);
  };
  if (const IterativePlan* plan = prepared.iterative()) {
    add_layout(plan->layout);
    add_layout(plan->diagonal.layers);
    add_layout(plan->diagonal.guard_layout.value_or(CubeLayout{}));
    key.add(plan->block, plan->may_refine);
  } else if (const auto* sweep = std::get_if<SubstitutionPlan>(&prepared.plan)) {
    add_layout(sweep->layout);
    key.add(sweep->block, sweep->solved_by);
  }
  return key;
}

/// Returns the plans of one solve by a Solver: its `prepared` plan, with panels that suit this B, and with
/// the setup already paid. The fallback is a whole solve of its own.
inline std::shared_ptr<const TrsmPlans> plans_for_prepared(const CostModel& prices,
                                                           const SolveProblem& problem,
                                                           const Options& options,
                                                           const PricedSolve& prepared, Amount most_bytes) {
  const auto make = [&](const CostModel& model, Amount limit) {
    const SetupCost paid{.cost = {}, .held = prepared.setup.held};
    PricedSolve first;
    if (const IterativePlan* iterative = prepared.iterative()) {
      first = with_widest_panels(model, problem, *iterative, paid, limit);
    } else if (const auto* sweep = std::get_if<SubstitutionPlan>(&prepared.plan)) {
      first = with_widest_panels(model, problem, *sweep, paid, limit);
    } else {
      first = with_widest_panels(model, problem, std::get<PipelinedPlan>(prepared.plan), paid, limit);
    }
    return with_fallback(model, {problem.a, problem.b, problem.inverses}, options, first, limit, paid.held);
  };
  return cached(key_of(problem).add(key_of(prepared).value(), fingerprint(options)), prices, most_bytes,
                make);
}

}  // namespace catrsm::detail
