#pragma once

// The complete plan of each kind of call, with its fallback, checked against the workspace limit.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/planning/cache.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/planning/solve_search.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/options.hpp>

#include <memory>
#include <optional>

namespace catrsm::detail {

struct TrsmPlans {
  SolvePlan first;
  std::optional<SolvePlan> fallback;  ///< if the guard may reject the first
  WorkspaceFit fit{};

  Amount seconds() const { return first.cost().seconds; }
};

inline Hash key_of(const SolveProblem& problem) {
  return Hash{}.add(problem.a.hash(), problem.b.hash(), problem.b.on_transposed_grid, problem.inverses,
                    problem.prepared);
}

/// The first plan, and the fallback if it needs one, which runs while `held` bytes are.
inline TrsmPlans with_fallback(const CostModel& model, const SolveProblem& problem, const SolvePlan& first,
                               Amount limit, Amount held = 0) {
  TrsmPlans plans{first, {}};
  plans.fit.include(first.cost());
  if (first.algorithm != Algorithm::iterative || problem.inverses != Inverses::guarded) return plans;
  const Estimate fallback = plans.fallback.emplace(plan_fallback(model, problem, limit - held)).cost();
  plans.fit.include(fallback, held);
  // A refined sweep takes half as long again. If it fails too, the call should take at most twice the
  // fallback.
  if (first.cost().seconds + 1.5 * first.solve.seconds <= fallback.seconds) plans.first.may_refine = true;
  return plans;
}

inline std::shared_ptr<const TrsmPlans> plans_for_trsm(const CostModel& prices, const SolveProblem& problem,
                                                       const Options& options) {
  const Amount share = prices.bytes(max_local_entries(problem.a) + max_local_entries(problem.b));
  return cached(key_of(problem).add(fingerprint(options)), prices, workspace_limit(options, share),
                [&](const CostModel& model, Amount limit) {
                  SolvePlan first = plan_solve(model, problem, options, limit);
                  first.may_refine = options.algorithm == Algorithm::iterative;
                  return with_fallback(model, problem, first, limit);
                });
}

/// A prepared sweep, fitted to the B of one solve. Its fallback is a solve of its own.
inline std::shared_ptr<const TrsmPlans> plans_for_prepared(const CostModel& prices,
                                                           const SolveProblem& problem,
                                                           const SolvePlan& prepared, Amount most_bytes) {
  const auto& [cube, block, column_block] = prepared.layout;
  const Hash key = key_of(problem).add(prepared.setup.held, prepared.algorithm, prepared.in_place, cube.rows,
                                       cube.inner, cube.layers, block, prepared.block, prepared.may_refine,
                                       prepared.guard() ? prepared.guard()->layout.cube.rows : 0);
  return cached(key, prices, most_bytes, [&](const CostModel& model, Amount limit) {
    SolvePlan first = with_panels(model, problem, prepared, limit);
    first.setup.cost = {};
    return with_fallback(model, {problem.a, problem.b, problem.inverses}, first, limit, prepared.setup.held);
  });
}

}  // namespace catrsm::detail
