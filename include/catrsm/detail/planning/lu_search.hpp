#pragma once

// The search for the plan of an LU factorization, and the plan of a permutation of rows.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/movement/move_rows.hpp>
#include <catrsm/detail/planning/block_walk.hpp>
#include <catrsm/detail/planning/cache.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/cost_model.hpp>
#include <catrsm/detail/planning/formulas/lu.hpp>
#include <catrsm/detail/planning/search_scope.hpp>
#include <catrsm/detail/planning/shapes/piece_sizes.hpp>
#include <catrsm/detail/planning/shortlist.hpp>
#include <catrsm/detail/planning/workspace/lu.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/fingerprint.hpp>
#include <catrsm/detail/plans/lu_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>
#include <memory>
#include <vector>

namespace catrsm::detail {

/// Plans a permutation of A's rows, within `budget` bytes if that is possible.
inline PermutationPlan plan_permutation(const CostModel& model, const Partition& a, Amount budget) {
  const Index width = strip_width_for(a, model.entry_bytes, budget);
  return {width, permutation_cost(model, a, width).with_workspace(permutation_bytes(model, a, width))};
}

/// Everything that a call needs to run `lu`.
struct LuPlans {
  LuPlan plan;
  WorkspaceFit fit{};

  Amount seconds() const { return plan.cost.seconds; }

  /// Returns the plan as the Report shows it, for a matrix of this many columns.
  Plan summary(Index cols) const {
    return {.algorithm = Algorithm::substitution,
            .cube = plan.cube,
            .block = plan.block,
            .panel = cols,
            .predicted = plan.cost.costs()};
  }
};

/// Returns the cubes on which a copy of A might be factored faster than A itself. Their side `inner` is a
/// power of two that divides p, up to ∛p, and their other sides make a rank's piece nearly square. The last
/// cube is a single rank.
inline List<Cube> cubes_for_lu(const Partition& a) {
  const int ranks = a.grid_shape().ranks();
  List<Cube> cubes{stationary_cube(a.grid_shape())};
  for (int inner = 1; inner * inner <= ranks / inner && ranks % inner == 0; inner *= 2) {
    const int on_a_layer = ranks / inner;
    int rows = 1;
    for (const int divisor : divisors(on_a_layer)) {
      if (Amount(a.rows.size()) / divisor >= Amount(a.cols.size()) / (on_a_layer / divisor)) rows = divisor;
    }
    append_if_new(cubes, {rows, inner, on_a_layer / rows});
  }
  append_if_new(cubes, {1, 1, 1});
  return cubes;
}

/// Returns the widths of panel to try, from the largest down. They are powers of two, or all the columns.
inline std::vector<Index> widths_for_lu(Index pivots) {
  // As a rule of thumb, a wider panel would not make the products any faster.
  constexpr Index widest = 512;
  std::vector<Index> widths{std::min(pivots, widest)};
  for (Index width = widest; width >= 1; width /= 2) {
    if (width < widths.back()) widths.push_back(width);
  }
  return widths;
}

inline LuPlans find_lu_plans(const CostModel& model, const Partition& a, const Options& options) {
  const Index pivots = std::min(a.rows.size(), a.cols.size());
  const Amount limit = workspace_limit(options, piece_bytes(model, a));
  const Amount least_flops = Amount(a.rows.size()) * a.cols.size() * pivots / 3;
  Shortlist<LuPlans> shortlist(model, SearchScope::of_a_call(), limit,
                               model.work(least_flops / a.grid_shape().ranks(), 0).seconds);

  const auto offer = [&](const Cube& cube, bool in_place, Index block) {
    LuPlan plan{.cube = cube, .block = block, .in_place = in_place, .pivoting = options.pivoting};
    const Partition factored_on = plan.partition_for(a);
    plan.permutation =
        plan_permutation(model, factored_on, limit - (in_place ? 0 : piece_bytes(model, factored_on)));
    plan.cost = lu_cost(model, a, plan).with_workspace(lu_bytes(model, a, plan));
    return shortlist.offer({plan, {limit, plan.cost.bytes}}, plan.cost);
  };
  const std::vector<Index> widths =
      options.block > 0 ? std::vector{std::min(options.block, pivots)} : widths_for_lu(pivots);
  const auto walk_on = [&](const Cube& cube, bool in_place) {
    return BlockWalk(widths, pivots,
                     [&offer, cube, in_place](Index block) { return offer(cube, in_place, block); });
  };

  List<BlockWalk> walks;
  const Cube stationary = stationary_cube(a.grid_shape());
  if (options.cube.value_or(stationary) == stationary) {
    // Panels that are the layout's own blocks need no move, so a walk could miss that they are the best.
    if (options.block == 0 && a.cols.block() < pivots) offer(stationary, true, a.cols.block());
    walks.push_back(walk_on(stationary, true));
  }
  for (const Cube& cube : options.cube ? List<Cube>{*options.cube} : cubes_for_lu(a)) {
    if (shortlist.has_time_for(1)) walks.push_back(walk_on(cube, false));
  }
  finish_walks(walks, shortlist);
  return shortlist.best();
}

/// Returns the plans for a matrix that is not empty, from the cache if they are there.
inline std::shared_ptr<const LuPlans> plans_for_lu(const CostModel& model, const Partition& a,
                                                   const Options& options) {
  return cached(Hash{}.add(model.hash(), fingerprint(options), a.hash()),
                [&] { return find_lu_plans(model, a, options); });
}

}  // namespace catrsm::detail
