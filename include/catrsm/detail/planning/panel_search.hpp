// The search for a Cholesky factorization, and for the product that ends an inversion with its factor.
#pragma once

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/cache.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/panel_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/product_search.hpp>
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

/// The fastest plan within `budget` bytes, or else the leanest.
inline PanelPlan plan_panels(const CostModel& model, PanelAlgorithm algorithm, const Partition& a,
                             const Options& options, Amount budget) {
  const auto cost_of = algorithm == PanelAlgorithm::cholesky ? cholesky_cost : lauum_cost;
  const Index size = a.rows.size();
  std::optional<PanelPlan> best;
  const auto try_cubes = [&](const List<Cube>& cubes) {
    for (CubeLayout layout : layouts_for(a, cubes)) {
      layout.column_block = layout.block;
      const Partition sums{layout.distribute_a(a).rows, layout.distribute_columns(a.cols)};
      std::optional<Estimate> last;
      for (const Index block :
           options.block > 0 ? std::vector{std::min(options.block, size)} : blocks_for(sums)) {
        PanelPlan plan{layout, block};
        plan.cost = cost_of({model, a, plan});
        if (!best || model.prefers(plan.cost, best->cost, budget)) best = plan;
        // From the largest block down, the time falls and then rises, if not quite smoothly.
        // That of two steps, of which the second may be tiny, is no guide.
        if (2 * block < size && last && last->bytes <= budget &&
            model.time(plan.cost) > 1.1 * model.time(*last))
          break;
        last = plan.cost;
      }
    }
  };

  try_cubes({options.cube.value_or(stationary_cube(a.grid_shape()))});
  const Amount at_least = model.arithmetic(Amount(size) * size * size / 6 / a.grid_shape().ranks()).seconds;
  const PanelPlan obvious = best.value_or(PanelPlan{});
  if (options.cube ||
      (obvious.cost.bytes <= budget && !is_worth(Search::for_solve, model, obvious.cost.seconds - at_least)))
    return obvious;
  List<Cube> cubes;
  add_cubes_for_triangle(a.grid_shape(), cubes);
  try_cubes(cubes);
  return best.value_or(obvious);
}

struct PanelPlans {
  PanelPlan plan;
  WorkspaceFit fit{};

  Amount seconds() const { return plan.cost.seconds; }
  Plan summary(Index size) const {
    return {Algorithm::substitution, plan.layout.cube, plan.block, size, plan.cost.costs()};
  }
};

/// For a lower triangle that is not empty.
inline std::shared_ptr<const PanelPlans> plans_for_panels(const CostModel& prices, PanelAlgorithm algorithm,
                                                          const Partition& a, const Options& options) {
  return cached(Hash{}.add(fingerprint(options), algorithm, a.hash()), prices,
                workspace_limit(options, piece_bytes(prices, a)), [&](const CostModel& model, Amount limit) {
                  PanelPlans plans{plan_panels(model, algorithm, a, options, limit)};
                  plans.fit.include(plans.plan.cost);
                  return plans;
                });
}

}  // namespace catrsm::detail
