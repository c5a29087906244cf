#pragma once

// The planner's entry point for trtri. There are two ways to invert a triangle: by recursion, which is fast,
// and by substitution, which is always accurate. If the recursion is guarded, a call needs a plan for both.

#include <catrsm/detail/accuracy/use_of_inverses.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/cache.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/cost_model.hpp>
#include <catrsm/detail/planning/finalists.hpp>
#include <catrsm/detail/planning/formulas/communication.hpp>
#include <catrsm/detail/planning/formulas/inversions.hpp>
#include <catrsm/detail/planning/inversion_search.hpp>
#include <catrsm/detail/planning/search_scope.hpp>
#include <catrsm/detail/planning/shapes/piece_sizes.hpp>
#include <catrsm/detail/planning/shortlist.hpp>
#include <catrsm/detail/planning/substitution_inverse_search.hpp>
#include <catrsm/detail/planning/workspace/inversions.hpp>
#include <catrsm/detail/planning/workspace/movement.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/fingerprint.hpp>
#include <catrsm/detail/plans/inversion_plan.hpp>
#include <catrsm/detail/plans/substitution_inverse_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>
#include <memory>
#include <optional>

namespace catrsm::detail {

/// Everything that a call needs to invert a triangle. It has at least one of the two plans.
struct TrtriPlans {
  /// The layout in which A is inverted. Its `block` is 0 if that is A's own layout.
  CubeLayout layout;
  std::optional<InversionPlan> recursion{};
  /// The inversion by substitution. It runs if there is no recursion, or if the guard rejects its result.
  std::optional<SubstitutionInversePlan> substitution{};
  WorkspaceFit fit{};

  /// Returns the costs of the plan that runs first.
  Estimate cost() const {
    if (recursion) return recursion->cost;
    return substitution ? substitution->cost : Estimate{};
  }
  Amount seconds() const { return cost().seconds; }

  /// Replaces the predicted costs of the recursion.
  void predict(const Estimate& cost) {
    if (recursion) recursion->cost = cost;
  }
};

/// The block-cyclic layout in which a triangle is inverted. A triangle in any other layout is copied to it
/// first, and the inverse is moved back.
struct InversionLayout {
  InversionLayout(const CostModel& model, const Partition& given) {
    const GridShape grid = given.grid_shape();
    const bool needs_copy = block_for_cube(given) != CubeLayout::own_blocks;
    layout.cube = {grid.rows, grid.cols, 1};
    layout.block = needs_copy ? fine_block(given.rows.size(), std::max(grid.rows, grid.cols)) : 0;
    a = layout.distribute_a(given);
    if (needs_copy) {
      copy_bytes = piece_bytes(model, a);
      there_and_back = (2 * move_cost(model, all_ranks_of(model, grid), given, a))
                           .with_workspace(move_bytes(model, given, a));
    }
  }

  /// Returns the cost of an inversion together with that of the copy.
  Estimate with_copy(const Estimate& inversion) const {
    return (inversion + there_and_back).plus_workspace(copy_bytes);
  }

  CubeLayout layout{};
  Partition a;  ///< This is the triangle in that layout.
  Amount copy_bytes = 0;
  Estimate there_and_back;
};

/// Returns the cost of `guarded_inverse` (accuracy/guarded_inverse.hpp). It keeps a copy of A, inverts by the
/// plan, checks the result, and has all ranks agree on a verdict.
inline Estimate guarded_inverse_cost(const CostModel& model, const Partition& a, const InversionPlan& plan) {
  // An inversion that never halves is substitution. Its check is only one pass that looks for overflow.
  const Estimate check = plan.levels.empty() ? model.work(0, max_local_entries(a))
                                             : probes_cost(model, a).with_workspace(probes_bytes(model, a));
  return (plan.cost + check + vote_cost(model, all_ranks_of(model, a.grid_shape())))
      .plus_workspace(piece_bytes(model, a));
}

/// Returns the best recursive inversions for `limit` bytes. Their costs include those of any guard.
inline Finalists<InversionPlan> rank_recursions(const CostModel& model, const InversionLayout& working,
                                                Inverses inverses, const Options& options, Amount limit) {
  CATRSM_EXPECTS(inverses != Inverses::forbidden);
  const bool guarded = inverses == Inverses::guarded;
  // The guard keeps a copy of A, which leaves less for the inversion itself.
  const Amount budget = limit - working.copy_bytes - (guarded ? piece_bytes(model, working.a) : 0);
  const Index chosen_base = options.inversion_block > 0 ? options.inversion_block : options.block;
  Shortlist<InversionPlan> shortlist(model, SearchScope::of_a_call(), limit, 0);
  for (InversionPlan plan : inversion_plans(model, working.a, budget, chosen_base, options.cube)) {
    plan.cost = working.with_copy(guarded ? guarded_inverse_cost(model, working.a, plan) : plan.cost);
    shortlist.offer(plan, plan.cost);
  }
  return affordable(model, shortlist.ranking(), working.a);
}

inline Finalists<TrtriPlans> find_trtri_finalists(const CostModel& model, const Partition& given,
                                                  Inverses inverses, const Options& options) {
  const Amount limit = workspace_limit(options, piece_bytes(model, given));
  const InversionLayout working(model, given);
  Finalists<InversionPlan> recursions;
  if (inverses != Inverses::forbidden && options.algorithm != Algorithm::substitution) {
    recursions = rank_recursions(model, working, inverses, options, limit);
    // A recursion that does not fit gives way to substitution, unless the user has asked for it.
    if (recursions.front().cost.bytes > limit && options.algorithm == Algorithm::automatic)
      recursions.clear();
  }

  TrtriPlans common{.layout = working.layout, .fit = {.limit = limit}};
  if (recursions.empty() || inverses == Inverses::guarded) {
    const SearchScope scope = recursions.empty()
                                  ? SearchScope::of_a_part()
                                  : SearchScope::of_a_fallback(recursions.front().cost.seconds);
    SubstitutionInversePlan substitution =
        plan_substitution_inverse(model, working.a, limit - working.copy_bytes, scope);
    substitution.cost = working.with_copy(substitution.cost);
    common.fit.include(substitution.cost);
    common.substitution = substitution;
    if (recursions.empty()) return {{common, substitution.cost}};
  }

  Finalists<TrtriPlans> finalists;
  for (const auto& [recursion, cost] : recursions) {
    TrtriPlans& plans = finalists.push_back({common, cost}).plan;
    plans.recursion = recursion;
    plans.fit.include(cost);
  }
  if (!common.fit.holds()) finalists.truncate(1);
  return finalists;
}

/// Returns the finalists for inverting a triangle that is not empty, from the cache if they are there.
inline std::shared_ptr<const Finalists<TrtriPlans>> finalists_for_trtri(const CostModel& model,
                                                                        const Partition& a, Inverses inverses,
                                                                        const Options& options) {
  CATRSM_EXPECTS(a.rows.size() >= 1 && a.cols.size() == a.rows.size());
  return cached(Hash{}.add(model.hash(), fingerprint(options), a.hash(), inverses),
                [&] { return find_trtri_finalists(model, a, inverses, options); });
}

}  // namespace catrsm::detail
