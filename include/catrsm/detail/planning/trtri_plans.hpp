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
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/inversion_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/inversion_search.hpp>
#include <catrsm/detail/planning/search_effort.hpp>
#include <catrsm/detail/planning/substitution_inverse_search.hpp>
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
#include <utility>

namespace catrsm::detail {

/// Everything that a call needs to invert a triangle. It has at least one of the two plans.
struct TrtriPlans {
  /// The layout in which A is inverted. Its `block` is 0 if that is A's own layout.
  CubeLayout layout;
  std::optional<InversionPlan> recursion{};
  /// The inversion by substitution. It runs if there is no recursion, or if the guard rejects its result.
  std::optional<SubstitutionInversePlan> substitution{};
  WorkspaceFit fit{};

  /// Returns the time of the plan that runs first.
  Amount seconds() const {
    if (recursion) return recursion->cost.seconds;
    return substitution ? substitution->cost.seconds : 0;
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
      there_and_back = 2 * move_cost(model, given, a, Path{.ranks = grid.ranks()});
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

/// Returns the best recursive inversion for `budget` bytes. Its cost includes the guard's, if it has one.
inline InversionPlan choose_recursive_inversion(const CostModel& model, const Partition& a, Inverses inverses,
                                                const Options& options, Amount budget) {
  CATRSM_EXPECTS(inverses != Inverses::forbidden);
  const bool guarded = inverses == Inverses::guarded;
  const auto with_guard = [&](InversionPlan plan) {
    if (guarded) plan.cost = guarded_inverse_cost(model, a, plan);
    return plan;
  };
  // The guard keeps a copy of A, which leaves less for the inversion itself.
  const Amount inversion_budget = budget - (guarded ? piece_bytes(model, a) : 0);
  const auto search = [&] {
    const Index chosen_base = options.inversion_block > 0 ? options.inversion_block : options.block;
    return with_guard(plan_inversion(model, a, inversion_budget, chosen_base, options.cube));
  };
  if (!is_fully_automatic(options)) return search();

  // The default plan does not halve. As a rule of thumb, halving saves at most two thirds of its time.
  const InversionPlan whole = whole_inversion_plan(model, a);
  const Amount most_seconds_saved = whole.cost.seconds * 2 / 3;
  InversionPlan best = with_guard(whole);
  if (whole.cost.bytes > inversion_budget ||
      search_may_pay(Search::for_inversion, model, most_seconds_saved)) {
    // The search leaves out the guard, which costs more for a plan that halves (see
    // `guarded_inverse_cost`). So the two plans are compared again with the guard's cost.
    const InversionPlan found = search();
    if (model.prefers(found.cost, best.cost, budget)) best = found;
  }
  return best;
}

/// Returns the plans of an inversion, for `limit` bytes of workspace.
inline TrtriPlans make_trtri_plans(const CostModel& model, const Partition& given, Inverses inverses,
                                   const Options& options, Amount limit) {
  const InversionLayout working(model, given);
  const Amount budget = limit - working.copy_bytes;
  TrtriPlans plans{.layout = working.layout};

  if (inverses != Inverses::forbidden && options.algorithm != Algorithm::substitution) {
    InversionPlan recursion = choose_recursive_inversion(model, working.a, inverses, options, budget);
    recursion.cost = working.with_copy(recursion.cost);
    // A recursion that does not fit gives way to substitution, unless the user has asked for it.
    if (recursion.cost.bytes <= limit || options.algorithm != Algorithm::automatic) {
      plans.fit.include(recursion.cost);
      plans.recursion = std::move(recursion);
    }
  }

  if (!plans.recursion || inverses == Inverses::guarded) {
    SubstitutionInversePlan substitution = plan_substitution_inverse(model, working.a, budget);
    substitution.cost = working.with_copy(substitution.cost);
    plans.fit.include(substitution.cost);
    plans.substitution = std::move(substitution);
  }
  return plans;
}

/// Returns the plans for inverting a triangle that is not empty, from the cache if they are there.
inline std::shared_ptr<const TrtriPlans> plans_for_trtri(const CostModel& prices, const Partition& a,
                                                         Inverses inverses, const Options& options) {
  CATRSM_EXPECTS(a.rows.size() >= 1 && a.cols.size() == a.rows.size());
  const Hash key = Hash{}.add(fingerprint(options), a.hash(), inverses);
  const auto make_plans = [&](const CostModel& model, Amount limit) {
    return make_trtri_plans(model, a, inverses, options, limit);
  };
  return cached(key, prices, workspace_limit(options, piece_bytes(prices, a)), make_plans);
}

}  // namespace catrsm::detail
