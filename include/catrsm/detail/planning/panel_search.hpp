#pragma once

// The search for the plan of `cholesky` or `lauum`, and the planner's entry point for them. Both work through
// a triangle a panel at a time, so a plan has a layout on a cube, and the width of a panel.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/block_walk.hpp>
#include <catrsm/detail/planning/cache.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/cost_model.hpp>
#include <catrsm/detail/planning/finalists.hpp>
#include <catrsm/detail/planning/formulas/local_work.hpp>
#include <catrsm/detail/planning/formulas/products.hpp>
#include <catrsm/detail/planning/search_scope.hpp>
#include <catrsm/detail/planning/shapes/piece_sizes.hpp>
#include <catrsm/detail/planning/shortlist.hpp>
#include <catrsm/detail/planning/workspace/products.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/fingerprint.hpp>
#include <catrsm/detail/plans/panel_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>
#include <memory>
#include <vector>

namespace catrsm::detail {

enum class PanelAlgorithm { cholesky, lauum };

/// Everything that a call needs to run `cholesky` or `lauum`.
struct PanelPlans {
  PanelPlan plan;
  WorkspaceFit fit{};

  Estimate cost() const { return plan.cost; }
  Amount seconds() const { return plan.cost.seconds; }
  void predict(const Estimate& cost) { plan.cost = cost; }

  /// Returns the plan as the Report shows it, for a triangle of order `size`.
  Plan summary(Index size) const {
    return {.algorithm = Algorithm::substitution,
            .cube = plan.layout.cube,
            .block = plan.block,
            .panel = size,
            .predicted = plan.cost.costs()};
  }
};

inline Estimate cost_of_panels(const CostModel& model, PanelAlgorithm algorithm, const Partition& a,
                               const PanelPlan& plan) {
  if (algorithm == PanelAlgorithm::cholesky)
    return cholesky_cost(model, a, plan).with_workspace(cholesky_bytes(model, a, plan));
  return lauum_cost(model, a, plan).with_workspace(lauum_bytes(model, a, plan));
}

inline Finalists<PanelPlans> find_panel_finalists(const CostModel& model, PanelAlgorithm algorithm,
                                                  const Partition& a, const Options& options) {
  const Index n = a.rows.size();
  const GridShape grid = a.grid_shape();
  const Amount limit = workspace_limit(options, piece_bytes(model, a));
  const Amount ideal_seconds = factor_or_invert_cost(model, n).seconds / grid.ranks();
  Shortlist<PanelPlans> shortlist(model, SearchScope::of_a_call(), limit, ideal_seconds);

  // By default the triangle stays where it is.
  List<Cube> cubes{options.cube.value_or(stationary_cube(grid))};
  if (!options.cube) {
    for (const Cube& cube : cubes_for_triangle(grid)) append_if_new(cubes, cube);
  }
  List<BlockWalk> walks;
  for (CubeLayout layout : possible_layouts(a, cubes)) {
    if (!shortlist.has_time_for(1)) break;
    // The columns of the partial sums are A's own columns, so they take the same block size.
    layout.column_block = layout.block;
    const std::vector<Index> blocks =
        options.block > 0 ? std::vector{std::min(options.block, n)}
                          : possible_blocks({layout.distribute_a(a).rows, layout.distribute_columns(a.cols)});
    walks.push_back({blocks, n, [&, layout](Index block) {
                       PanelPlan plan{.layout = layout, .block = block};
                       plan.cost = cost_of_panels(model, algorithm, a, plan);
                       return shortlist.offer({plan, {limit, plan.cost.bytes}}, plan.cost);
                     }});
  }
  finish_walks(walks, shortlist);
  return affordable(model, shortlist.ranking(), a);
}

/// Returns the finalists for a lower triangle that is not empty, from the cache if they are there.
inline std::shared_ptr<const Finalists<PanelPlans>> finalists_for_panels(const CostModel& model,
                                                                         PanelAlgorithm algorithm,
                                                                         const Partition& a,
                                                                         const Options& options) {
  CATRSM_EXPECTS(a.rows.size() >= 1 && a.cols.size() == a.rows.size());
  return cached(Hash{}.add(model.hash(), fingerprint(options), algorithm, a.hash()),
                [&] { return find_panel_finalists(model, algorithm, a, options); });
}

}  // namespace catrsm::detail
