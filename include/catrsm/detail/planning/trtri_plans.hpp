#pragma once

// The complete plans of an inversion.

#include <catrsm/detail/accuracy/use_of_inverses.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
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

namespace catrsm::detail {

struct TrtriPlans {
  CubeLayout layout;  ///< in which A is inverted: its own, if that is block-cyclic
  std::optional<InversionPlan> recursion{};
  std::optional<SubstitutionInversePlan>
      columns{};  ///< instead, or if the guard rejects the recursion's result
  WorkspaceFit fit{};

  Amount seconds() const {
    return recursion ? recursion->cost.seconds : columns.value_or(SubstitutionInversePlan{}).cost.seconds;
  }
};

inline std::shared_ptr<const TrtriPlans> plans_for_trtri(const CostModel& prices, const Partition& given,
                                                         Inverses inverses, const Options& options) {
  const Hash key = Hash{}.add(fingerprint(options), given.hash(), inverses);
  return cached(
      key, prices, workspace_limit(options, piece_bytes(prices, given)),
      [&](const CostModel& model, Amount limit) {
        const auto [rows, cols] = given.grid_shape();
        const bool moves = block_for_cube(given) != CubeLayout::own_blocks;
        TrtriPlans plans{{{rows, cols}, moves ? fine_block(given.rows.size(), std::max(rows, cols)) : 0}};
        const Partition a = plans.layout.distribute_a(given);
        const Amount held = moves ? piece_bytes(model, a) : 0;
        const Estimate there_and_back = moves ? 2 * move_cost(model, given, a, {rows * cols}) : Estimate{};
        if (inverses != Inverses::forbidden && options.algorithm != Algorithm::substitution) {
          const bool guarded = inverses == Inverses::guarded;
          const Amount budget = limit - held - (guarded ? piece_bytes(model, a) : 0);
          const Index base = options.inversion_block > 0 ? options.inversion_block : options.block;
          const auto with_guard = [&](InversionPlan plan) {
            if (guarded) plan.cost = guarded_inverse_cost(model, a, plan);
            return plan;
          };
          const InversionPlan whole{{}, a.rows.size(), whole_inversion_cost(model, a)};
          InversionPlan plan = with_guard(whole);
          // Halving leaves a rank about a third of the time, at best. And only halving needs probes.
          if (!leaves_all_open(options) || whole.cost.bytes > budget ||
              is_worth(Search::for_inversion, model, whole.cost.seconds * 2 / 3)) {
            const InversionPlan best = with_guard(plan_inversion(model, a, budget, base, options.cube));
            if (!leaves_all_open(options) || model.prefers(best.cost, plan.cost, limit - held)) plan = best;
          }
          plan.cost = (plan.cost + there_and_back).plus_workspace(held);
          if (plan.cost.bytes <= limit || options.algorithm != Algorithm::automatic)
            plans.fit.include(plans.recursion.emplace(plan).cost);
        }
        if (!plans.recursion || inverses == Inverses::guarded) {
          Estimate& cost = plans.columns.emplace(plan_substitution_inverse(model, a, limit - held)).cost;
          plans.fit.include(cost = (cost + there_and_back).plus_workspace(held));
        }
        return plans;
      });
}

}  // namespace catrsm::detail
