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
#include <catrsm/detail/planning/cache.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/cholesky_costs.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/lauum_costs.hpp>
#include <catrsm/detail/planning/costs/panel_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/search_effort.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/fingerprint.hpp>
#include <catrsm/detail/plans/panel_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>
#include <memory>
#include <optional>
#include <vector>

namespace catrsm::detail {

enum class PanelAlgorithm { cholesky, lauum };

/// Prices plans on the cubes that it is given, and keeps the best.
class PanelSearch {
 public:
  /// A `chosen_block` of 0 leaves the width of a panel to the search.
  PanelSearch(const CostModel& model, PanelAlgorithm algorithm, const Partition& a, Index chosen_block,
              Amount budget)
      : model_(model), algorithm_(algorithm), a_(a), chosen_block_(chosen_block), budget_(budget) {}

  void try_cubes(const List<Cube>& cubes) {
    for (CubeLayout layout : possible_layouts(a_, cubes)) {
      // The columns of the partial sums are A's own columns, so they take the same block size.
      layout.column_block = layout.block;
      try_layout(layout);
    }
  }

  /// Returns the best plan so far.
  PanelPlan best() const { return best_.value_or(PanelPlan{}); }

 private:
  /// Returns the widths of panel to try, from the largest down.
  std::vector<Index> blocks_to_try(const CubeLayout& layout) const {
    if (chosen_block_ > 0) return {std::min(chosen_block_, a_.rows.size())};
    const Partition partial_sums_face{layout.distribute_a(a_).rows, layout.distribute_columns(a_.cols)};
    return possible_blocks(partial_sums_face);
  }

  void try_layout(const CubeLayout& layout) {
    std::optional<Estimate> previous;
    for (const Index block : blocks_to_try(layout)) {
      PanelPlan plan{.layout = layout, .block = block};
      plan.cost = cost_of(plan);
      if (!best_ || model_.prefers(plan.cost, best_->cost, budget_)) best_ = plan;
      if (previous && is_past_best_block(plan, *previous)) return;
      previous = plan.cost;
    }
  }

  /// Returns whether smaller blocks than this plan's need not be tried. As the block shrinks, the time first
  /// falls and then rises, so the search stops at the first clear rise.
  bool is_past_best_block(const PanelPlan& plan, const Estimate& previous) const {
    constexpr Amount clear_rise = 1.1;  // This rule of thumb allows for a curve that is not quite smooth.
    // The time of a plan with only two steps is no guide, since its second step may be tiny.
    const bool has_over_two_steps = 2 * plan.block < a_.rows.size();
    return has_over_two_steps && previous.bytes <= budget_ &&
           model_.time(plan.cost) > clear_rise * model_.time(previous);
  }

  Estimate cost_of(const PanelPlan& plan) const {
    const PanelCosts panels(model_, a_, plan);
    return algorithm_ == PanelAlgorithm::cholesky ? cholesky_cost(panels) : lauum_cost(panels);
  }

  const CostModel& model_;
  PanelAlgorithm algorithm_;
  const Partition& a_;
  Index chosen_block_;
  Amount budget_;
  std::optional<PanelPlan> best_;
};

/// Returns the fastest plan that fits in `budget` bytes, or the one with the least workspace if none does.
inline PanelPlan plan_panels(const CostModel& model, PanelAlgorithm algorithm, const Partition& a,
                             const Options& options, Amount budget) {
  const GridShape grid = a.grid_shape();
  PanelSearch search(model, algorithm, a, options.block, budget);
  search.try_cubes({options.cube.value_or(stationary_cube(grid))});
  if (options.cube) return search.best();

  // By default the triangle stays where it is. No other cube can beat an even share of the n³/6
  // multiply-adds.
  const Index n = a.rows.size();
  const Estimate by_default = search.best().cost;
  const Estimate ideal = model.arithmetic(Amount(n) * n * n / 6 / grid.ranks());
  if (by_default.bytes > budget ||
      search_may_pay(Search::for_solve, model, by_default.seconds - ideal.seconds))
    search.try_cubes(cubes_for_triangle(grid));
  return search.best();
}

/// Everything that a call needs to run `cholesky` or `lauum`.
struct PanelPlans {
  PanelPlan plan;
  WorkspaceFit fit{};

  Amount seconds() const { return plan.cost.seconds; }

  /// Returns the plan as the Report shows it, for a triangle of order `size`.
  Plan summary(Index size) const {
    return {.algorithm = Algorithm::substitution,
            .cube = plan.layout.cube,
            .block = plan.block,
            .panel = size,
            .predicted = plan.cost.costs()};
  }
};

/// Returns the plans for a lower triangle that is not empty, from the cache if they are there.
inline std::shared_ptr<const PanelPlans> plans_for_panels(const CostModel& prices, PanelAlgorithm algorithm,
                                                          const Partition& a, const Options& options) {
  CATRSM_EXPECTS(a.rows.size() >= 1 && a.cols.size() == a.rows.size());
  const Hash key = Hash{}.add(fingerprint(options), algorithm, a.hash());
  const auto make_plans = [&](const CostModel& model, Amount limit) {
    PanelPlans plans{.plan = plan_panels(model, algorithm, a, options, limit)};
    plans.fit.include(plans.plan.cost);
    return plans;
  };
  return cached(key, prices, workspace_limit(options, piece_bytes(prices, a)), make_plans);
}

}  // namespace catrsm::detail
