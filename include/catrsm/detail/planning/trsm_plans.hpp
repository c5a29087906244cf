#pragma once

// The complete plans of a solve: the first choice, and its fallback if the guard may reject it. Both are
// checked against the workspace limit before the call touches anything, and both are cached.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/planning/cache.hpp>
#include <catrsm/detail/planning/cost_model.hpp>
#include <catrsm/detail/planning/finalists.hpp>
#include <catrsm/detail/planning/panel_width_search.hpp>
#include <catrsm/detail/planning/search_scope.hpp>
#include <catrsm/detail/planning/shapes/solve_problem.hpp>
#include <catrsm/detail/planning/shortlist.hpp>
#include <catrsm/detail/planning/solve_search.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/fingerprint.hpp>
#include <catrsm/detail/plans/priced_solve.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/options.hpp>

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <variant>

namespace catrsm::detail {

/// Everything that a call needs to run a solve.
struct TrsmPlans {
  PricedSolve first;
  std::optional<PricedSolve> fallback;  ///< Only a guarded iterative solve has one, and it always does.
  WorkspaceFit fit{};

  Estimate cost() const { return first.cost(); }
  Amount seconds() const { return cost().seconds; }

  /// Replaces the predicted costs of the setup and the solve together.
  void predict(const Estimate& cost) {
    first.setup.cost = Estimate{}.with_workspace(first.setup.cost.bytes);
    first.solve = cost.with_workspace(first.solve.bytes);
  }
};

inline Hash key_of(const SolveProblem& problem) {
  return Hash{}.add(problem.a.hash(), problem.b.hash(), problem.b.on_transposed_grid, problem.inverses,
                    problem.setup_serves);
}

inline bool needs_fallback(const PricedSolve& plan) {
  return plan.iterative() != nullptr && plan.iterative()->is_guarded();
}

/// Returns a plan with its fallback, if it needs one. While the fallback runs, `held` bytes stay in use.
inline TrsmPlans with_fallback(const PricedSolve& first, const std::optional<PricedSolve>& fallback,
                               const Options& options, Amount limit, Amount held) {
  TrsmPlans plans{first, {}, {.limit = limit}};
  plans.fit.include(first.cost());
  if (!needs_fallback(first) || !fallback) return plans;

  plans.fallback = fallback;
  plans.fit.include(fallback->cost(), held);
  // Before it falls back, the guard may sweep again with refinement (accuracy/refinement.hpp). That is
  // priced at 1.5 times a plain sweep. It is allowed if the user has asked for this algorithm, or if both
  // sweeps together take no longer than the fallback. Then a call in which both fail takes at most twice
  // the fallback's time.
  constexpr Amount refined_over_plain = 1.5;
  const bool is_quick =
      first.cost().seconds + refined_over_plain * first.solve.seconds <= fallback->cost().seconds;
  if (is_quick || options.algorithm == Algorithm::iterative)
    std::get<IterativePlan>(plans.first.plan).may_refine = true;
  return plans;
}

/// Returns the default or the user's limit on the workspace of a solve.
inline Amount workspace_limit(const CostModel& model, const SolveProblem& problem, const Options& options) {
  return workspace_limit(options, operand_bytes_of(model, problem));
}

/// Returns the plans among which traces can decide. A pipeline's ranks spend their time waiting for each
/// other, which no trace shows. So it wins or loses by its formula alone.
inline Finalists<PricedSolve> comparable_by_traces(const Finalists<PricedSolve>& ranked) {
  const auto is_pipeline = [](const Ranked<PricedSolve>& one) {
    return std::holds_alternative<PipelinedPlan>(one.plan.plan);
  };
  if (is_pipeline(ranked.front())) return {ranked.front()};
  Finalists<PricedSolve> others;
  for (const Ranked<PricedSolve>& one : ranked) {
    if (!is_pipeline(one)) others.push_back(one);
  }
  return others;
}

/// Returns the finalists of a call of trsm, or of the setup of a Solver.
inline Finalists<TrsmPlans> find_trsm_finalists(const CostModel& model, const SolveProblem& problem,
                                                const Options& options, const SearchScope& scope) {
  const Amount limit = workspace_limit(model, problem, options);
  const SolveSearch search(model, problem, options, limit, scope);
  const Finalists<PricedSolve> firsts =
      affordable(model, comparable_by_traces(search.shortlist().ranking()), larger_of(problem.a, problem.b));

  std::optional<PricedSolve> fallback;
  if (std::ranges::any_of(firsts, needs_fallback, &Ranked<PricedSolve>::plan)) {
    const bool has_found_one = is_fully_automatic(options) && search.without_inverses().has_one_that_fits();
    fallback = has_found_one ? search.without_inverses().best()
                             : plan_fallback(model, problem, limit,
                                             SearchScope::of_a_fallback(firsts.front().cost.seconds),
                                             options.pipelined);
  }
  Finalists<TrsmPlans> finalists;
  for (const auto& [first, cost] : firsts) {
    TrsmPlans plans = with_fallback(first, fallback, options, limit, 0);
    if (plans.fit.holds()) finalists.push_back({std::move(plans), cost});
  }
  // The call will refuse this one, and name the workspace that it needs.
  if (finalists.empty())
    return {{with_fallback(firsts.front().plan, fallback, options, limit, 0), firsts.front().cost}};
  return finalists;
}

/// Returns the same, from the cache if they are there.
inline std::shared_ptr<const Finalists<TrsmPlans>> finalists_for_trsm(const CostModel& model,
                                                                      const SolveProblem& problem,
                                                                      const Options& options,
                                                                      const SearchScope& scope) {
  return cached(key_of(problem).add(model.hash(), fingerprint(options), scope.hash()),
                [&] { return find_trsm_finalists(model, problem, options, scope); });
}

/// Returns the plans of a solve that is one of many steps. The formulas alone choose them.
inline std::shared_ptr<const TrsmPlans> plans_for_solve_step(const CostModel& model,
                                                             const SolveProblem& problem,
                                                             const Options& options) {
  return favourite_of(finalists_for_trsm(model, problem, options, SearchScope::of_a_part()));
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
inline std::shared_ptr<const TrsmPlans> plans_for_prepared(const CostModel& model,
                                                           const SolveProblem& problem,
                                                           const Options& options,
                                                           const PricedSolve& prepared, Amount limit) {
  const Hash key = key_of(problem).add(key_of(prepared).value(), model.hash(), fingerprint(options), limit);
  return cached(key, [&] {
    const SetupCost paid({}, {.held = prepared.setup.held});
    PricedSolve first;
    if (const IterativePlan* iterative = prepared.iterative()) {
      first = with_widest_panels(model, problem, *iterative, paid, limit);
    } else if (const auto* sweep = std::get_if<SubstitutionPlan>(&prepared.plan)) {
      first = with_widest_panels(model, problem, *sweep, paid, limit);
    } else {
      first = with_widest_panels(model, problem, std::get<PipelinedPlan>(prepared.plan), paid, limit);
    }
    std::optional<PricedSolve> fallback;
    if (needs_fallback(first)) {
      fallback = plan_fallback(model, {problem.a, problem.b}, limit - paid.held,
                               SearchScope::of_a_fallback(first.cost().seconds), options.pipelined);
    }
    return with_fallback(first, fallback, options, limit, paid.held);
  });
}

}  // namespace catrsm::detail
