#pragma once

// The search for the plan of a triangular solve, over algorithms, cubes and sizes of block. The paper has
// closed forms for the cube, p₁ × p₁ × p₂, and for the block, n₀. They are points in this space.
//
//  1. If the user has left everything open, price a few default plans. Stop there if no search could save
//     more time than it takes.
//  2. Shortlist the cubes by the paper's formula for a product.
//  3. On each, price every sweep and the best recursion. Skip whatever a lower bound shows to be too slow.

#include <catrsm/cube.hpp>
#include <catrsm/detail/accuracy/use_of_inverses.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/local/narrow_product.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/iterative_trsm_costs.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/pipelined_trsm_costs.hpp>
#include <catrsm/detail/planning/costs/recursive_trsm_costs.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/planning/costs/substitution_trsm_costs.hpp>
#include <catrsm/detail/planning/cube_shortlist.hpp>
#include <catrsm/detail/planning/diagonal_search.hpp>
#include <catrsm/detail/planning/panel_width_search.hpp>
#include <catrsm/detail/planning/recursive_trsm_search.hpp>
#include <catrsm/detail/planning/search_effort.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/priced_solve.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// The search for one problem. It runs in the constructor, and `ranking` returns its result.
class SolveSearch {
 public:
  /// Searches, and keeps the best `count` plans. A plan fits if its workspace is at most `budget` bytes.
  SolveSearch(const CostModel& model, const SolveProblem& problem, const Options& options, Amount budget,
              std::size_t count)
      : model_(model), problem_(problem), options_(options), budget_(budget), count_(count) {
    CATRSM_EXPECTS(count > 0);
    if (options.pipelined == true) {
      offer(with_widest_panels(model, problem, pipeline_for(problem.a, 1), setup_of_own_copy(), budget));
      return;
    }
    if (count == 1 && is_fully_automatic(options) && !problem.is_prepared() && is_settled_by_default_plans())
      return;

    layouts_ = possible_layouts(problem.a, cubes());
    const Algorithm wanted = algorithm_wanted();
    const auto allows = [&](Algorithm algorithm) {
      return wanted == algorithm || wanted == Algorithm::automatic;
    };
    if (allows(Algorithm::iterative) && problem.inverses != Inverses::forbidden)
      try_sweeps(&SolveSearch::try_iterative);
    if (allows(Algorithm::substitution)) try_sweeps(&SolveSearch::try_substitution);
    // Recursions take the longest to price, so they come last, when there is a time to beat.
    if (allows(Algorithm::recursive) && !problem.is_prepared()) try_recursions();
  }

  /// Returns the plans that fit, the fastest first, and then those that do not, the leanest first.
  List<PricedSolve> ranking() && { return std::move(ranking_); }

 private:
  /// This many cubes are shortlisted. It trades the time of the search against the quality of its plans.
  static constexpr std::size_t cubes_to_price = 8;
  static constexpr Amount unlimited = Amount::unlimited();

  // ---- What is searched

  Algorithm algorithm_wanted() const {
    const Algorithm asked = options_.algorithm;
    // A recursion moves A in every solve, which a Solver promises not to do.
    if (asked == Algorithm::recursive && problem_.is_prepared()) return Algorithm::substitution;
    if (asked == Algorithm::iterative && problem_.inverses == Inverses::forbidden)
      return Algorithm::substitution;
    return asked;
  }

  List<Cube> cubes() const {
    if (options_.cube) return {*options_.cube};
    const Amount share_of_a_moved = 0.5 * problem_.share_of_setup();  // A triangle is half of its square.
    return shortlist_cubes(model_, problem_.a, share_of_a_moved, problem_.b.cols.size(), cubes_to_price);
  }

  /// Returns the cost of the copy of A that a Solver keeps. A single solve makes none.
  SetupCost setup_of_own_copy() const {
    SetupCost setup;
    const Amount bytes = piece_bytes(model_, problem_.a);
    if (problem_.is_prepared())
      setup.add(model_.copy(max_local_entries(problem_.a)).plus_workspace(bytes), bytes);
    return setup;
  }

  // ---- The ranking

  /// Returns the cost by which plans are compared.
  Estimate score(const PricedSolve& plan) const {
    if (!problem_.is_prepared()) return plan.cost();
    return problem_.share_of_setup() * plan.setup.cost + plan.solve.plus_workspace(plan.setup.held);
  }

  bool has_enough_that_fit() const {
    return ranking_.size() == count_ && ranking_.back().cost().bytes <= budget_;
  }

  Amount time_to_beat() const {
    return has_enough_that_fit() ? model_.time(score(ranking_.back())) : unlimited;
  }

  /// Returns whether a plan that takes at least so long could still be among the best.
  bool could_be_ranked(Amount seconds) const { return seconds < time_to_beat(); }

  void offer(const PricedSolve& plan) {
    const Estimate cost = score(plan);
    const auto first_worse = std::ranges::find_if(
        ranking_, [&](const PricedSolve& other) { return model_.prefers(cost, score(other), budget_); });
    if (first_worse == ranking_.end() && ranking_.size() == count_) return;
    ranking_.insert(first_worse - ranking_.begin(), plan);
    ranking_.truncate(count_);
  }

  /// Returns the time of the n²·k/2 multiply-adds alone, shared evenly among the ranks of a cube.
  Amount arithmetic_seconds(const Cube& cube) const {
    const Amount n = problem_.size();
    return model_.arithmetic(n * n / 2 * Amount(problem_.b.cols.size()) / ranks_of(cube)).seconds;
  }

  // ---- The default plans

  /// Offers the default plans, and returns whether the best of them is good enough.
  bool is_settled_by_default_plans() {
    if (problem_.size() == 0 || block_for_cube(problem_.a) != CubeLayout::own_blocks) return false;
    const GridShape grid = problem_.a.grid_shape();
    offer_copy_of_a_for_every_rank();
    if (grid.rows > 1) offer_sweep_with_b_in_place();
    if (grid.ranks() > 1 && options_.pipelined != false) offer_pipeline_if_b_is_thin();
    const Amount least_seconds =
        apply_triangle_cost(model_, problem_.size(), problem_.b.cols.size()).seconds / grid.ranks();
    return has_enough_that_fit() &&
           !search_may_pay(Search::for_solve, model_, time_to_beat() - least_seconds);
  }

  /// Offers the base case of Rec-TRSM, in which each rank gets all of A and solves for its own columns of
  /// B.
  void offer_copy_of_a_for_every_rank() {
    const LayerSplit copies(model_, problem_.a, problem_.b, {{1, 1, problem_.a.grid_shape().ranks()}});
    const RecursivePlan plan{copies.layout, problem_.size(), std::max<Index>(1, problem_.b.cols.size())};
    const Estimate solve = apply_triangle_cost(model_, problem_.size(), copies.layer_b.cols.size());
    offer({plan, copies.replicate_a, copies.all_panels(model_, 1, solve)});
  }

  /// Offers ScaLAPACK's way, in which the steps are the blocks of A's layout, and B stays where it is.
  void offer_sweep_with_b_in_place() {
    const IndexDistribution& rows = problem_.a.rows;
    const bool each_step_is_on_one_row = rows.first() == rows.block() || rows.is_in_one_part();
    const SweepPlan sweep{{stationary_cube(problem_.a.grid_shape())},
                          std::min(rows.block(), problem_.size())};
    const SubstitutionPlan plan{sweep, each_step_is_on_one_row ? SolvedBy::owning_row : SolvedBy::all_ranks};
    offer(with_widest_panels(model_, problem_, plan, {}, unlimited));
  }

  void offer_pipeline_if_b_is_thin() {
    const Index columns = problem_.b.cols.size();
    if (columns == 0 || columns > problem_.a.cols.block()) return;
    const PipelinedPlan plan = pipeline_for(problem_.a, columns);
    const Estimate cost = pipelined_cost(model_, problem_, plan);
    // The pipeline's products are too small for gemm to be fast, which the model does not know. So beyond a
    // few columns, it is only for calls that spend at least a third of their time waiting. The third is a
    // rule of thumb.
    const bool waits_much = cost.seconds <= 3 * model_.waiting(cost);
    if (columns <= max_narrow_width || waits_much) offer({plan, {}, cost});
  }

  // ---- The sweeps

  /// Calls `try_variants` for each shortlisted cube, with ever smaller blocks.
  void try_sweeps(void (SolveSearch::*try_variants)(const SweepPlan&)) {
    const Index size = std::max<Index>(1, problem_.size());
    const int least_messages = problem_.a.grid_shape().ranks() > 1 && !problem_.is_prepared() ? 1 : 0;
    const Estimate least_per_step = model_.send(least_messages, 0) + model_.copy(CostModel::bookkeeping);
    for (const CubeLayout& layout : layouts_) {
      const std::vector<Index> blocks = options_.block > 0 ? std::vector{std::min(options_.block, size)}
                                                           : possible_blocks(layout.distribute_a(problem_.a));
      for (const Index block : blocks) {
        if (!could_be_ranked(arithmetic_seconds(layout.cube) + Amount(size / block) * least_per_step.seconds))
          break;
        if (!problem_.is_prepared()) (this->*try_variants)({layout, block, 1, Replication::in_each_step});
        (this->*try_variants)({layout, block, 1, Replication::at_the_start});
      }
    }
  }

  /// Returns whether a sweep could be among the best if its setup were free, and its workspace unlimited.
  template <class Plan>
  bool is_worth_a_setup(const Plan& plan) const {
    return could_be_ranked(with_widest_panels(model_, problem_, plan, {}, unlimited).solve.seconds);
  }

  template <class Plan>
  void offer_with_setup(const Plan& plan, const SetupCost& setup) {
    // If the setup alone is over the budget, thinner panels cannot help.
    offer(
        with_widest_panels(model_, problem_, plan, setup, setup.cost.bytes > budget_ ? unlimited : budget_));
  }

  void try_iterative(const SweepPlan& sweep) {
    IterativePlan plan{sweep};
    if (!is_worth_a_setup(plan)) return;
    const PricedDiagonal& diagonal = diagonal_for(sweep.block);
    plan.diagonal = diagonal.plan;
    offer_with_setup(
        plan, with_iterative_setup(setup_of_own_copy(), {model_, problem_, plan}, plan, diagonal.on_layers));
  }

  void try_substitution(const SweepPlan& sweep) {
    const Cube& cube = sweep.layout.cube;
    const IndexDistribution& rows = problem_.a.rows;
    const bool keeps_layout_of_a = sweep.layout.block == 0 && coarsens(cube, problem_.a.grid_shape());
    const bool steps_divide_layout_blocks =
        rows.block() % sweep.block == 0 && rows.first() % sweep.block == 0;
    const auto try_with = [&](SolvedBy solved_by) {
      const SubstitutionPlan plan{sweep, solved_by};
      if (is_worth_a_setup(plan))
        offer_with_setup(plan, with_substitution_setup(setup_of_own_copy(), {model_, problem_, plan}));
    };
    if (cube.rows > 1) try_with(SolvedBy::all_ranks);
    if (cube.rows == 1 || (keeps_layout_of_a && steps_divide_layout_blocks)) try_with(SolvedBy::owning_row);
  }

  /// Returns the plan for diagonal blocks of this size, which is searched for only once. The reference
  /// lasts until the next call.
  const PricedDiagonal& diagonal_for(Index block) {
    for (const PricedDiagonal& known : diagonals_) {
      if (known.on_layers.block_on_layer.rows.size() == block) return known;
    }
    return diagonals_.push_back(plan_diagonal(model_, problem_, block, budget_, options_.inversion_block));
  }

  // ---- The recursions

  void try_recursions() {
    for (const CubeLayout& layout : layouts_) {
      const LayerSplit top(model_, problem_.a, problem_.b, layout);
      const Amount work = arithmetic_seconds(layout.cube);
      const Amount moves = top.move_b.seconds;
      const Amount at_least = has_one_rank_per_layer(layout.cube) ? std::max(work, moves) : work + moves;
      if (!could_be_ranked(top.replicate_a.cost.seconds + at_least)) continue;
      const auto plan = plan_recursion(model_, problem_, layout, {budget_, time_to_beat()}, options_.block);
      if (plan) offer(*plan);
    }
  }

  const CostModel& model_;
  const SolveProblem& problem_;
  const Options& options_;
  Amount budget_;
  std::size_t count_;
  List<CubeLayout> layouts_;
  List<PricedDiagonal> diagonals_;
  List<PricedSolve> ranking_;
};

/// Returns the fastest plan within `budget` bytes, or else the leanest.
inline PricedSolve plan_solve(const CostModel& model, const SolveProblem& problem, const Options& options,
                              Amount budget) {
  return SolveSearch(model, problem, options, budget, 1).ranking().front();
}

/// Returns the best plan that inverts nothing, which runs if the guard rejects the inverses. Of the user's
/// options it heeds only `pipelined`, since the others were meant for the first plan.
inline PricedSolve plan_fallback(const CostModel& model, SolveProblem problem, Amount budget,
                                 std::optional<bool> pipelined = {}) {
  problem.inverses = Inverses::forbidden;
  return plan_solve(model, problem, {.pipelined = pipelined}, budget);
}

}  // namespace catrsm::detail
