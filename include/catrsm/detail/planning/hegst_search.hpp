#pragma once

// The planner's entry point for hegst, which overwrites a Hermitian A with C = L⁻¹·A·L⁻ᴴ. It chooses the
// number of steps, and plans the solves and products of each.
//
// A step splits the rows that remain in two, and computes
//
//   C₁₁  = L₁₁⁻¹·A₁₁·L₁₁⁻ᴴ
//   A₂₁ := A₂₁·L₁₁⁻ᴴ
//   Y    = −½·L₂₁·C₁₁,   A₂₁ += Y
//   A₂₂ −= A₂₁·L₂₁ᴴ + L₂₁·A₂₁ᴴ
//   C₂₁  = L₂₂⁻¹·(A₂₁ + Y)

#include <catrsm/detail/accuracy/use_of_inverses.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/cache.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/operand.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/product_costs.hpp>
#include <catrsm/detail/planning/product_plans.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/fingerprint.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>
#include <memory>
#include <utility>

namespace catrsm::detail {

/// The matrices of hegst, as the planner sees them.
struct HegstProblem {
  Partition l;
  Operand a;
  Inverses inverses;
};

/// The plans of one step, each named for what it computes. The last step has only `c11`.
struct HegstStep {
  Range rows;                                      ///< These are the rows and columns of A₁₁.
  std::shared_ptr<const TrsmPlans> c11;            ///< This serves both of the solves that give C₁₁.
  std::shared_ptr<const TrsmPlans> a21_by_l11{};   ///< This computes A₂₁·L₁₁⁻ᴴ.
  std::shared_ptr<const ProductPlans> y{};         ///< This computes L₂₁·C₁₁.
  std::shared_ptr<const ProductPlans> a21_l21h{};  ///< This computes A₂₁·L₂₁ᴴ.
  std::shared_ptr<const ProductPlans> l21_a21h{};  ///< This computes L₂₁·A₂₁ᴴ.
  std::shared_ptr<const TrsmPlans> c21{};          ///< This solves with L₂₂, which gives C₂₁.
};

/// Everything that a call needs to run hegst.
struct HegstPlans {
  List<HegstStep> steps{};
  Estimate cost{};
  WorkspaceFit fit{};

  Amount seconds() const { return cost.seconds; }
};

/// Plans the steps of one block size, and adds up their costs.
///
/// A parameter called `held` is the bytes of the temporaries that are alive during an operation.
class HegstPlanner {
 public:
  /// Returns the plans in which every A₁₁ but the last has `block` rows.
  static HegstPlans plan(const CostModel& model, const HegstProblem& problem, const Options& options,
                         Amount limit, Index block) {
    HegstPlanner planner(model, problem, options, limit);
    for (const Range rows : blocks_of(problem.a.rows.size(), block))
      planner.plans_.steps.push_back(planner.plan_step(rows));
    planner.plans_.cost.bytes = planner.plans_.fit.needed;
    return std::move(planner.plans_);
  }

 private:
  HegstPlanner(const CostModel& model, const HegstProblem& problem, const Options& options, Amount limit)
      : model_(model), problem_(problem), options_(options), limit_(limit) {}

  /// Plans the step whose A₁₁ has the rows `first`.
  HegstStep plan_step(Range first) {
    const Partition& l = problem_.l;
    const Partition& a = problem_.a;
    const Range second{first.end, a.rows.size()};
    const Partition a11 = a.block(first, first);
    const Partition l11 = l.block(first, first);
    const Amount a11_bytes = piece_bytes(model_, a11);

    // A₁₁ is transposed whole between its two solves. One triangle of it is transposed before them and one
    // after them, and a third for Y unless this is the last step. A triangle counts as half a transpose.
    const Path anywhere{.ranks = a.grid_shape().ranks()};
    const Estimate transposing =
        move_cost(model_, a11.transposed(), a11, anywhere) + model_.copy(2 * max_local_entries(a11));
    const Amount transposes = second.empty() ? Amount(2) : Amount(2.5);
    add_cost(transposes * transposing, transposing.bytes, 2 * a11_bytes);

    constexpr int solves_for_c11 = 2;
    HegstStep step{first, add_solve(l11, beside_other(a11), a11_bytes, solves_for_c11)};
    if (second.empty()) return step;

    const Partition a21 = a.block(second, first);
    const Partition l21 = l.block(second, first);
    const Partition a22 = a.block(second, second);
    const Partition l22 = l.block(second, second);
    const Amount y_bytes = piece_bytes(model_, a21);

    // Y is set to zero, and twice added to A₂₁. It is held while C₁₁'s other triangle is filled in.
    add_cost(model_.copy(3 * max_local_entries(a21)), transposing.bytes, y_bytes + a11_bytes);

    step.a21_by_l11 = add_solve(l11, transposed_beside_other(a21), 0);
    step.y = add_product({.a = l21, .b = beside_other(a11), .c = beside_other(a21)}, y_bytes + a11_bytes);
    step.a21_l21h = add_product(
        {.a = a21, .b = transposed_beside_other(l21), .c = {a22}, .into = Into::triangle}, y_bytes);
    step.l21_a21h = add_product(
        {.a = l21, .b = transposed_beside_other(a21), .c = beside_other(a22), .into = Into::triangle},
        y_bytes);
    step.c21 = add_solve(l22, beside_other(a21), 0);
    return step;
  }

  /// Returns a block of A as an operand of a solve or product whose first operand is a block of L, or with A
  /// and L exchanged. It records whether the grid of A is the transpose of the grid of L.
  Operand beside_other(const Partition& block) const { return {block, problem_.a.on_transposed_grid}; }

  /// Returns the same for the transpose of the block, which lies on the transpose of the block's grid.
  Operand transposed_beside_other(const Partition& block) const {
    return {block.transposed(), !problem_.a.on_transposed_grid};
  }

  /// Plans a solve that runs this many times, and adds its cost to the total.
  std::shared_ptr<const TrsmPlans> add_solve(const Partition& triangle, const Operand& b, Amount held,
                                             int times = 1) {
    Options options = options_;
    options.workspace_limit = limit_beside(held);
    auto solve = plans_for_trsm(model_, {triangle, b, problem_.inverses}, options);
    add_cost(times * solve->first.cost(), solve->fit.needed, held);
    return solve;
  }

  /// Plans a product, and adds its cost to the total. The user's algorithm and block apply only to solves.
  std::shared_ptr<const ProductPlans> add_product(const ProductProblem& problem, Amount held) {
    const Options options{
        .cube = options_.cube, .workspace_limit = limit_beside(held), .machine = options_.machine};
    auto product = plans_for_product(model_, problem, options);
    add_cost(product->product.cost, product->fit.needed, held);
    return product;
  }

  /// Adds the cost of an operation that needs at most `workspace` bytes of its own.
  void add_cost(const Estimate& cost, Amount workspace, Amount held) {
    plans_.cost += cost.plus_workspace(held);
    plans_.fit.needed = std::max(plans_.fit.needed, held + workspace);
  }

  /// Returns the workspace limit for one operation. It is at least 1, since 0 would ask for the default.
  Index limit_beside(Amount held) const { return std::max<Index>(1, (limit_ - held).whole()); }

  const CostModel& model_;
  const HegstProblem& problem_;
  const Options& options_;
  Amount limit_;
  HegstPlans plans_;
};

/// Returns the plans with the best number of steps.
///
/// One step takes twice the flops of many, but far fewer messages. So the search starts with one, and doubles
/// the number for as long as that is clearly faster, or is needed to fit the limit.
inline HegstPlans choose_hegst_steps(const CostModel& model, const HegstProblem& problem,
                                     const Options& options, Amount limit) {
  // These two constants are rules of thumb.
  constexpr Index most_steps = 64;
  constexpr Amount clearly_faster = 0.95;

  const Index n = problem.a.rows.size();
  Index block = n;
  HegstPlans best = HegstPlanner::plan(model, problem, options, limit, block);
  while (block > 1 && n / block < most_steps) {
    block = about_half_of(block, problem.a.rows.period());
    const HegstPlans finer = HegstPlanner::plan(model, problem, options, limit, block);
    if (best.cost.bytes <= limit) {
      if (finer.cost.bytes > limit || finer.seconds() > clearly_faster * best.seconds()) break;
      best = finer;
    } else if (finer.cost.bytes < best.cost.bytes) {
      best = finer;
    }
  }
  return best;
}

/// Returns the plans of hegst for matrices that are not empty, from the cache if they are there.
inline std::shared_ptr<const HegstPlans> plans_for_hegst(const CostModel& prices, const HegstProblem& problem,
                                                         const Options& options) {
  CATRSM_EXPECTS(problem.a.rows.size() >= 1 && problem.l.rows.size() == problem.a.rows.size());
  const Hash key = Hash{}.add(fingerprint(options), problem.l.hash(), problem.a.hash(),
                              problem.a.on_transposed_grid, problem.inverses);
  const Amount operand_bytes = prices.bytes(max_local_entries(problem.l) + max_local_entries(problem.a));
  const auto make_plans = [&](const CostModel& model, Amount limit) {
    return choose_hegst_steps(model, problem, options, limit);
  };
  return cached(key, prices, workspace_limit(options, operand_bytes), make_plans);
}

}  // namespace catrsm::detail
