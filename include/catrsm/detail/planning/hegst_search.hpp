// The search for hegst: how many steps to take, and the plans of each one's solves and products.
#pragma once

#include <catrsm/detail/accuracy/use_of_inverses.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/local_steps/multiply_into_triangle.hpp>
#include <catrsm/detail/planning/cache.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/product_costs.hpp>
#include <catrsm/detail/planning/product_plans.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/fingerprint.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>
#include <memory>

namespace catrsm::detail {

struct HegstProblem {
  Partition l;
  Operand a;
  Inverses inverses;
};

/// The parts are named by what they make. The last step has only the first.
struct HegstStep {
  Range now;
  std::shared_ptr<const TrsmPlans> c11;
  std::shared_ptr<const TrsmPlans> a21_by_l11{};
  std::shared_ptr<const ProductPlans> y{};
  std::shared_ptr<const ProductPlans> a21_l21h{};
  std::shared_ptr<const ProductPlans> l21_a21h{};
  std::shared_ptr<const TrsmPlans> c21{};
};

struct HegstPlans {
  List<HegstStep> steps{};
  Estimate cost{};
  WorkspaceFit fit{};

  Amount seconds() const { return cost.seconds; }
};

inline HegstPlans plan_hegst_in(const CostModel& model, const HegstProblem& problem, const Options& options,
                                Amount limit, Index block) {
  const Partition& l = problem.l;
  const Partition& a = problem.a;
  const bool on_transposed_grid = problem.a.on_transposed_grid;
  HegstPlans plans;
  const auto add = [&](const Estimate& cost, Amount held, Amount needed) {
    plans.cost += cost.plus_workspace(held);
    plans.fit.needed = std::max(plans.fit.needed, held + needed);
  };
  const auto within = [&](Options part, Amount held) {
    part.workspace_limit = std::max<Index>(1, (limit - held).whole());
    return part;
  };
  const auto solve = [&](const Partition& triangle, const Operand& b, Amount held, int times = 1) {
    auto part = plans_for_trsm(model, {triangle, b, problem.inverses}, within(options, held));
    add(times * part->first.cost(), held, part->fit.needed);
    return part;
  };
  const auto multiply = [&](ProductProblem product, Into into, Amount held) {
    product.into = into;
    auto part =
        plans_for_product(model, product, within({.cube = options.cube, .machine = options.machine}, held));
    add(part->product.cost, held, part->fit.needed);
    return part;
  };

  for (const Range now : blocks_of(a.rows.size(), block)) {
    const Range later{now.end, a.rows.size()};
    const Partition a11 = a.block(now, now);
    const Partition l11 = l.block(now, now);
    const Amount a11_bytes = piece_bytes(model, a11);
    const Estimate transpose = move_cost(model, a11.transposed(), a11, {a.grid_shape().ranks()}) +
                               model.copy(2 * max_local_entries(a11));
    add((later.empty() ? Amount(2) : 2.5) * transpose, 2 * a11_bytes, transpose.bytes);
    HegstStep& step = plans.steps.push_back({now, solve(l11, {a11, on_transposed_grid}, a11_bytes, 2)});
    if (later.empty()) break;

    const Partition a21 = a.block(later, now);
    const Partition l21 = l.block(later, now);
    const Partition a22 = a.block(later, later);
    const Amount y_bytes = piece_bytes(model, a21);
    add(model.copy(3 * max_local_entries(a21)), y_bytes + a11_bytes, transpose.bytes);
    step.a21_by_l11 = solve(l11, {a21.transposed(), !on_transposed_grid}, 0);
    step.y = multiply({l21, {a11, on_transposed_grid}, {a21, on_transposed_grid}}, Into::whole,
                      y_bytes + a11_bytes);
    step.a21_l21h = multiply({a21, {l21.transposed(), !on_transposed_grid}, {a22}}, Into::triangle, y_bytes);
    step.l21_a21h = multiply({l21, {a21.transposed(), !on_transposed_grid}, {a22, on_transposed_grid}},
                             Into::triangle, y_bytes);
    step.c21 = solve(l.block(later, later), {a21, on_transposed_grid}, 0);
  }
  plans.cost.bytes = plans.fit.needed;
  return plans;
}

/// One step takes twice the flops of many, but far fewer messages. So it doubles the steps for as long as
/// that is clearly faster, or needed for the limit.
inline std::shared_ptr<const HegstPlans> plans_for_hegst(const CostModel& prices, const HegstProblem& problem,
                                                         const Options& options) {
  constexpr Index most_steps = 64;
  const Hash key = Hash{}.add(fingerprint(options), problem.l.hash(), problem.a.hash(),
                              problem.a.on_transposed_grid, problem.inverses);
  const Amount share = prices.bytes(max_local_entries(problem.l) + max_local_entries(problem.a));
  return cached(key, prices, workspace_limit(options, share), [&](const CostModel& model, Amount limit) {
    const Index size = problem.a.rows.size();
    HegstPlans best = plan_hegst_in(model, problem, options, limit, size);
    for (Index block = size; block > 1 && size / block < most_steps;) {
      block = halved(block, problem.a.rows.period());
      const HegstPlans finer = plan_hegst_in(model, problem, options, limit, block);
      if (best.cost.bytes <= limit && (finer.cost.bytes > limit || finer.seconds() > 0.95 * best.seconds()))
        break;
      if (model.prefers(finer.cost, best.cost, limit) || best.cost.bytes <= limit) best = finer;
    }
    return best;
  });
}

}  // namespace catrsm::detail
