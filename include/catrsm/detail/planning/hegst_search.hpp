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

#include <catrsm/cube.hpp>
#include <catrsm/detail/accuracy/use_of_inverses.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/cache.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/cost_model.hpp>
#include <catrsm/detail/planning/formulas/communication.hpp>
#include <catrsm/detail/planning/plan_sequence.hpp>
#include <catrsm/detail/planning/product_plans.hpp>
#include <catrsm/detail/planning/shapes/operand.hpp>
#include <catrsm/detail/planning/shapes/piece_sizes.hpp>
#include <catrsm/detail/planning/shapes/product_problem.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/detail/planning/workspace/movement.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/fingerprint.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>
#include <iterator>
#include <memory>
#include <optional>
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
  Range rows{};                                    ///< These are the rows and columns of A₁₁.
  std::shared_ptr<const TrsmPlans> c11{};          ///< This serves both of the solves that give C₁₁.
  std::shared_ptr<const TrsmPlans> a21_by_l11{};   ///< This computes A₂₁·L₁₁⁻ᴴ.
  std::shared_ptr<const ProductPlans> y{};         ///< This computes L₂₁·C₁₁.
  std::shared_ptr<const ProductPlans> a21_l21h{};  ///< This computes A₂₁·L₂₁ᴴ.
  std::shared_ptr<const ProductPlans> l21_a21h{};  ///< This computes L₂₁·A₂₁ᴴ.
  std::shared_ptr<const TrsmPlans> c21{};          ///< This solves with L₂₂, which gives C₂₁.
};

/// Everything that a call needs to run hegst.
struct HegstPlans : PlanSequence {
  List<HegstStep> steps{};
};

/// Plans the steps of one block size, and adds up their costs.
///
/// A parameter called `held` is the bytes of the temporaries that are alive during an operation.
class HegstPlanner {
 public:
  /// Returns the plans in which every A₁₁ but the last has `block` rows. It stops after a step that does not
  /// fit.
  static HegstPlans plan(const CostModel& model, const HegstProblem& problem, const Options& options,
                         Amount limit, Index block) {
    HegstPlanner planner(model, problem, options, limit);
    List<HegstStep>& steps = planner.plans_.steps;
    // Only a few steps get a search of their own. The others take the parameters of the step before.
    const Index steps_per_search = ceil_div(ceil_div(problem.a.rows.size(), block), steps_to_search);
    for (const Range rows : blocks_of(problem.a.rows.size(), block)) {
      const bool is_searched = std::ssize(steps) % steps_per_search == 0;
      steps.push_back(planner.plan_step(rows, is_searched ? HegstStep{} : steps.back()));
      if (!planner.plans_.fit.holds()) break;
    }
    return std::move(planner.plans_);
  }

  /// Returns about the cost of those plans, from only a few of their steps. The first step needs the most
  /// workspace. The others are cut into equal groups, and the middle step of each stands for its group.
  static Estimate estimate(const CostModel& model, const HegstProblem& problem, const Options& options,
                           Amount limit, Index block) {
    const Index n = problem.a.rows.size();
    HegstPlanner planner(model, problem, options, limit);
    const auto cost_of_step = [&](Index step) {
      planner.plan_step({step * block, std::min(n, step * block + block)}, {});
      return std::exchange(planner.plans_.cost, {});
    };
    Estimate total = cost_of_step(0);
    const Index others = ceil_div(n, block) - 1;
    const Index groups = std::min(others, steps_to_search - 1);
    for (Index group = 0; group < groups && planner.plans_.fit.holds(); ++group)
      total += Amount(others) / groups * cost_of_step(1 + (2 * group + 1) * others / (2 * groups));
    return total.with_workspace(planner.plans_.fit.needed);
  }

 private:
  static constexpr Index steps_to_search = 4;  ///< This is a rule of thumb.

  HegstPlanner(const CostModel& model, const HegstProblem& problem, const Options& options, Amount limit)
      : model_(model), problem_(problem), options_(options) {
    plans_.fit.limit = limit;
  }

  /// Plans the step whose A₁₁ has the rows `first`. It takes the parameters of any plans that `like` has.
  HegstStep plan_step(Range first, const HegstStep& like) {
    const Partition& l = problem_.l;
    const Partition& a = problem_.a;
    const Range second{first.end, a.rows.size()};
    const Partition a11 = a.block(first, first);
    const Partition l11 = l.block(first, first);
    const Amount a11_bytes = piece_bytes(model_, a11);

    // A₁₁ is transposed whole between its two solves. One triangle of it is transposed before them and one
    // after them, and a third for Y unless this is the last step. A triangle counts as half a transpose.
    const Estimate transposing =
        (move_cost(model_, all_ranks_of(model_, a.grid_shape()), a11.transposed(), a11) +
         model_.work(0, 2 * max_local_entries(a11)))
            .with_workspace(move_bytes(model_, a11.transposed(), a11));
    const Amount transposes = second.empty() ? Amount(2) : Amount(2.5);
    plans_.add_cost(transposes * transposing, 2 * a11_bytes);

    constexpr int solves_for_c11 = 2;
    HegstStep step{first, add_solve(like.c11.get(), l11, beside_other(a11), a11_bytes, solves_for_c11)};
    if (second.empty()) return step;

    const Partition a21 = a.block(second, first);
    const Partition l21 = l.block(second, first);
    const Partition a22 = a.block(second, second);
    const Partition l22 = l.block(second, second);
    const Amount y_bytes = piece_bytes(model_, a21);

    // Y is set to zero, and twice added to A₂₁. It is held while C₁₁'s other triangle is filled in.
    plans_.add_cost(model_.work(0, 3 * max_local_entries(a21)).with_workspace(transposing.bytes),
                    y_bytes + a11_bytes);

    step.a21_by_l11 = add_solve(like.a21_by_l11.get(), l11, transposed_beside_other(a21), 0);
    step.y = add_product(model_, like.y.get(), {.a = l21, .b = beside_other(a11), .c = beside_other(a21)},
                         y_bytes + a11_bytes);
    step.a21_l21h = add_product(
        problem_.a.on_transposed_grid ? model_.transposed() : model_, like.a21_l21h.get(),
        {.a = a21, .b = transposed_beside_other(l21), .c = {a22}, .into = Into::triangle}, y_bytes);
    step.l21_a21h = add_product(
        model_, like.l21_a21h.get(),
        {.a = l21, .b = transposed_beside_other(a21), .c = beside_other(a22), .into = Into::triangle},
        y_bytes);
    step.c21 = add_solve(like.c21.get(), l22, beside_other(a21), 0);
    return step;
  }

  /// Returns a block of A as an operand of a solve or product whose first operand is a block of L, or with A
  /// and L exchanged. It records whether the grid of A is the transpose of the grid of L.
  Operand beside_other(const Partition& block) const { return {block, problem_.a.on_transposed_grid}; }

  /// Returns the same for the transpose of the block, which lies on the transpose of the block's grid.
  Operand transposed_beside_other(const Partition& block) const {
    return {block.transposed(), !problem_.a.on_transposed_grid};
  }

  /// Plans a solve that runs this many times, and adds its cost to the total. It takes the parameters of
  /// `like`, if that is not null and they fit.
  std::shared_ptr<const TrsmPlans> add_solve(const TrsmPlans* like, const Partition& triangle,
                                             const Operand& b, Amount held, int times = 1) {
    const auto plan_with = [&](const Options& options) {
      return plans_for_solve_step(model_, {triangle, b, problem_.inverses},
                                  options_for_step(options, plans_.fit.limit, held));
    };
    std::shared_ptr<const TrsmPlans> solve;
    if (like != nullptr) {
      const Plan known = like->first.summary();
      Options options = options_;
      options.algorithm = known.algorithm;
      options.block = known.block;
      options.cube = known.cube;
      if (known.pipelined) options.pipelined = true;
      solve = plan_with(options);
    }
    if (!solve || !solve->fit.holds()) solve = plan_with(options_);
    return plans_.add(solve, held, times);
  }

  /// Does the same for a product. `model` is for the grid of its first factor. The user's algorithm and block
  /// apply only to solves.
  std::shared_ptr<const ProductPlans> add_product(const CostModel& model, const ProductPlans* like,
                                                  const ProductProblem& problem, Amount held) {
    const auto plan_with = [&](const std::optional<Cube>& cube, Index depth) {
      const Options options{.block = depth, .cube = cube, .machine = options_.machine};
      return plans_for_product_step(model, problem, options_for_step(options, plans_.fit.limit, held));
    };
    std::shared_ptr<const ProductPlans> product;
    if (like != nullptr && !like->transposed)
      product = plan_with(like->product.layout.cube, like->product.depth);
    if (!product || !product->fit.holds()) product = plan_with(options_.cube, 0);
    return plans_.add(product, held);
  }

  const CostModel& model_;
  const HegstProblem& problem_;
  const Options& options_;
  HegstPlans plans_;
};

/// Returns the bytes that the first step holds, however its solves and products are planned. They are those
/// of Y, and of A₁₁ and the buffers that transpose it.
inline Amount temporary_bytes(const CostModel& model, const Partition& a, Index block) {
  const Amount a11 = piece_bytes(model, leading_block(a, block, block));
  return 3 * a11 + std::max(a11, piece_bytes(model, leading_block(a, a.rows.size() - block, block)));
}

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
  const auto is_finest = [&](Index block) { return block == 1 || n / block >= most_steps; };
  const auto halved = [&](Index block) { return about_half_of(block, problem.a.rows.period()); };
  Index block = n;
  while (!is_finest(block) && temporary_bytes(model, problem.a, block) >= limit) block = halved(block);

  Index best_block = block;
  Estimate best = HegstPlanner::estimate(model, problem, options, limit, block);
  while (!is_finest(block)) {
    block = halved(block);
    const Estimate finer = HegstPlanner::estimate(model, problem, options, limit, block);
    if (best.bytes <= limit && (finer.bytes > limit || finer.seconds > clearly_faster * best.seconds)) break;
    if (best.bytes <= limit || finer.bytes < best.bytes) {
      best = finer;
      best_block = block;
    }
  }
  return HegstPlanner::plan(model, problem, options, limit, best_block);
}

/// Returns the plans of hegst for matrices that are not empty, from the cache if they are there.
inline std::shared_ptr<const HegstPlans> plans_for_hegst(const CostModel& model, const HegstProblem& problem,
                                                         const Options& options) {
  CATRSM_EXPECTS(problem.a.rows.size() >= 1 && problem.l.rows.size() == problem.a.rows.size());
  const Hash key = Hash{}.add(model.hash(), fingerprint(options), problem.l.hash(), problem.a.hash(),
                              problem.a.on_transposed_grid, problem.inverses);
  return cached(key, [&] {
    const Amount operand_bytes = model.bytes(max_local_entries(problem.l) + max_local_entries(problem.a));
    return choose_hegst_steps(model, problem, options, workspace_limit(options, operand_bytes));
  });
}

}  // namespace catrsm::detail
