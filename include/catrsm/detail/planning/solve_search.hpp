#pragma once

// The search over algorithms, cubes and block sizes. The paper's closed forms are points in this space.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/local/narrow_product.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/iterative_trsm_costs.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/pipelined_trsm_costs.hpp>
#include <catrsm/detail/planning/costs/recursive_trsm_costs.hpp>
#include <catrsm/detail/planning/costs/residual_costs.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/planning/costs/substitution_trsm_costs.hpp>
#include <catrsm/detail/planning/costs/sweep_costs.hpp>
#include <catrsm/detail/planning/diagonal_search.hpp>
#include <catrsm/detail/planning/product_search.hpp>
#include <catrsm/detail/planning/recursive_trsm_search.hpp>
#include <catrsm/detail/planning/search_effort.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Completes a sweep with the widest panels of B that fit in `budget` bytes.
inline SolvePlan with_panels(const CostModel& model, const SolveProblem& problem, SolvePlan plan,
                             Amount budget) {
  const Cube& cube = plan.layout.cube;
  const bool inverts = plan.algorithm == Algorithm::iterative;
  const int column_parts = inverts ? cube.layers * std::lcm(cube.rows, cube.inner) : ranks_of(cube);
  for (plan.width = std::max<Index>(1, problem.b.cols.size());;
       plan.width = halved(plan.width, problem.b.cols.period())) {
    plan.layout.column_block = column_block_for(problem.b.leading_block(0, plan.width).cols, column_parts);
    if (const ResidualCosts* guard = plan.guard()) {
      const IndexDistribution columns = plan.layout.of_columns(problem.b.leading_block(0, plan.width).cols);
      plan.guard_column_block = column_block_for(columns, guard->layout.cube.layers);
    }
    const SweepCosts sweep(model, problem, plan);
    // It costs the first step a reduction, and spares moving B, which pays if a step's sums are less than B's
    // piece.
    plan.b_starts_sums = inverts && sweep.steps > cube.inner && sweep.alignment.is_within_c(sweep.b) &&
                         !sweep.alignment.c_in_shares(sweep.b);
    plan.solve = (inverts ? iterative_cost : substitution_cost)(sweep);
    if (plan.width == 1 || plan.setup.held + plan.solve.bytes <= budget) return plan;
  }
}

class SolveSearch {
 public:
  /// Keeps the best `count` plans.
  SolveSearch(const CostModel& model, const SolveProblem& problem, const Options& options, Amount budget,
              std::size_t count)
      : model_(model), problem_(problem), options_(options), budget_(budget), count_(count) {
    if (count == 1 && leaves_all_open(options) && !problem.prepared && is_settled_by_the_obvious()) return;
    layouts_ = layouts_for(problem.a, cubes());
    Algorithm wanted = options.algorithm;
    // A recursion moves A in every solve.
    if (wanted == Algorithm::recursive && problem.prepared) wanted = Algorithm::substitution;
    if (wanted == Algorithm::iterative && problem.inverses == Inverses::forbidden)
      wanted = Algorithm::substitution;
    const auto allows = [&](Algorithm algorithm) {
      return wanted == algorithm || wanted == Algorithm::automatic;
    };

    // Recursions take the longest to cost, so they come when there is a time to beat.
    if (allows(Algorithm::iterative) && problem.inverses != Inverses::forbidden)
      try_sweeps(Algorithm::iterative);
    if (allows(Algorithm::substitution)) try_sweeps(Algorithm::substitution);
    if (allows(Algorithm::recursive) && !problem.prepared) try_recursions();
  }

  /// The fastest within the budget first, and then the leanest of those over it.
  List<SolvePlan> ranking() && { return std::move(ranking_); }

 private:
  static constexpr std::size_t cubes_to_cost = 8;

  List<Cube> cubes() const {
    if (options_.cube) return {*options_.cube};
    const Amount fill = 0.5 * problem_.setups();
    return shortlist(model_, problem_.a, fill, problem_.b.cols.size(), cubes_to_cost);
  }

  Estimate score(const SolvePlan& plan) const {
    return problem_.prepared
               ? problem_.setups() * plan.setup.cost + plan.solve.plus_workspace(plan.setup.held)
               : plan.cost();
  }

  bool has_enough() const { return ranking_.size() == count_ && ranking_.back().cost().bytes <= budget_; }

  Amount time_to_beat() const { return has_enough() ? model_.time(score(ranking_.back())) : unlimited; }

  /// Whether a plan that takes at least this long could still be among the best.
  bool may_place(Amount seconds) const { return seconds < time_to_beat(); }

  void offer(const SolvePlan& plan) {
    const Estimate cost = score(plan);
    const auto place = std::ranges::find_if(
        ranking_, [&](const SolvePlan& other) { return model_.prefers(cost, score(other), budget_); });
    if (place == ranking_.end() && ranking_.size() == count_) return;
    ranking_.insert(place - ranking_.begin(), plan);
    ranking_.truncate(count_);
  }

  /// The time of the arithmetic alone.
  Amount at_least(const Cube& cube) const {
    const Amount size = Amount(problem_.size());
    return model_.arithmetic(size * size / 2 * Amount(problem_.b.cols.size()) / ranks_of(cube)).seconds;
  }

  /// Tries a copy of A for every rank; a sweep in A's own blocks, with B where it is; and one with A where it
  /// is.
  bool is_settled_by_the_obvious() {
    const Partition& a = problem_.a;
    const GridShape grid = a.grid_shape();
    const Amount at_least =
        apply_triangle_cost(model_, problem_.size(), problem_.b.cols.size()).seconds / grid.ranks();
    if (problem_.size() == 0 || block_for_cube(a) != 0) return false;
    const LayerSplit copies(model_, a, problem_.b, {{1, 1, grid.ranks()}});
    SolvePlan plan{Algorithm::recursive, copies.layout, problem_.size(),
                   std::max<Index>(1, problem_.b.cols.size())};
    plan.setup = copies.get_a;
    plan.solve = copies.all_panels(model_, 1,
                                   apply_triangle_cost(model_, problem_.size(), copies.layer_b.cols.size()));
    offer(plan);
    if (grid.rows > 1) {
      const SolvePlan sweep{Algorithm::substitution,
                            {stationary_cube(grid)},
                            std::min(a.rows.block(), problem_.size()),
                            1,
                            false,
                            a.rows.first() == a.rows.block() || a.rows.is_in_one_part()};
      offer(with_panels(model_, problem_, sweep, unlimited));
    }
    const bool is_thin = problem_.b.cols.size() > 0 && problem_.b.cols.size() <= a.cols.block();
    if (is_thin && grid.ranks() > 1) {
      // Its products are too small for gemm to be fast, so with more columns it is for calls that mostly
      // wait.
      const SolvePlan tiles = tile_by_tile_plan(model_, problem_);
      if (problem_.b.cols.size() <= widest_unpacked || tiles.solve.seconds <= 3 * model_.waiting(tiles.solve))
        offer(tiles);
    }
    return has_enough() && !is_worth(Search::for_solve, model_, time_to_beat() - at_least);
  }

  void try_recursions() {
    for (const CubeLayout& layout : layouts_) {
      const LayerSplit top(model_, problem_.a, problem_.b, layout);
      const Amount work = at_least(layout.cube);
      const Amount moves = top.move_b.seconds;
      if (!may_place(top.get_a.cost.seconds +
                     (has_one_rank_per_layer(layout.cube) ? std::max(work, moves) : work + moves)))
        continue;
      if (const auto plan =
              plan_recursion(model_, problem_, layout, {budget_, time_to_beat()}, options_.block))
        offer(*plan);
    }
  }

  void try_sweeps(Algorithm algorithm) {
    const Index size = std::max<Index>(1, problem_.size());
    const int messages_a_step = problem_.a.grid_shape().ranks() > 1 && !problem_.prepared ? 1 : 0;
    const Estimate a_step = model_.send(messages_a_step, 0) + model_.copy(CostModel::bookkeeping);
    for (const CubeLayout& layout : layouts_) {
      const std::vector<Index> blocks = options_.block > 0 ? std::vector{std::min(options_.block, size)}
                                                           : blocks_for(layout.of_a(problem_.a));
      for (const Index block : blocks) {
        if (!may_place(at_least(layout.cube) + Amount(size / block) * a_step.seconds)) break;
        try_block(algorithm, layout, block);
      }
    }
  }

  /// The ways to sweep with these blocks on this cube.
  List<SolvePlan> sketches(Algorithm algorithm, const CubeLayout& layout, Index block) const {
    const Cube& cube = layout.cube;
    const IndexDistribution& rows = problem_.a.rows;
    const bool substitutes = algorithm == Algorithm::substitution;
    const bool on_one_row = cube.rows == 1 || (layout.block == 0 && coarsens(cube, problem_.a.grid_shape()) &&
                                               rows.block() % block == 0 && rows.first() % block == 0);
    List<SolvePlan> all;
    for (const bool replicates_first : {false, true}) {
      if (problem_.prepared && !replicates_first) continue;
      if (!substitutes || cube.rows > 1)
        all.push_back({algorithm, layout, block, 1, replicates_first, false});
      if (substitutes && on_one_row) all.push_back({algorithm, layout, block, 1, replicates_first, true});
    }
    return all;
  }

  void try_block(Algorithm algorithm, const CubeLayout& layout, Index block) {
    for (SolvePlan& plan : sketches(algorithm, layout, block)) {
      if (!may_place(with_panels(model_, problem_, plan, unlimited).solve.seconds)) continue;
      if (algorithm == Algorithm::iterative) plan.diagonal = diagonal_for(block);
      if (const Amount own = piece_bytes(model_, problem_.a); problem_.prepared)
        plan.setup.add(model_.copy(max_local_entries(problem_.a)).plus_workspace(own), own);
      (plan.diagonal ? add_iterative_setup : add_substitution_setup)({model_, problem_, plan}, plan.setup);
      offer(with_panels(model_, problem_, plan, plan.setup.cost.bytes > budget_ ? unlimited : budget_));
    }
  }

  /// The inversion of the diagonal blocks is the same for every cube, so it is planned once.
  std::shared_ptr<const DiagonalPlan> diagonal_for(Index block) {
    for (const auto& known : diagonals_) {
      if (known->deal.dealt.rows.size() == block) return known;
    }
    return diagonals_.push_back(std::make_shared<const DiagonalPlan>(
        plan_diagonal(model_, problem_, block, budget_, options_.inversion_block)));
  }

  static constexpr Amount unlimited = Amount::unlimited();

  const CostModel& model_;
  const SolveProblem& problem_;
  const Options& options_;
  Amount budget_;
  std::size_t count_;
  List<CubeLayout> layouts_;
  List<std::shared_ptr<const DiagonalPlan>> diagonals_;
  List<SolvePlan> ranking_;
};

/// The fastest plan within `budget` bytes, or else the leanest.
inline SolvePlan plan_solve(const CostModel& model, const SolveProblem& problem, const Options& options,
                            Amount budget) {
  return SolveSearch(model, problem, options, budget, 1).ranking().front();
}

/// What to do if the guard rejects the inverses: the best plan that inverts nothing.
inline SolvePlan plan_fallback(const CostModel& model, SolveProblem problem, Amount budget) {
  problem.inverses = Inverses::forbidden;
  return plan_solve(model, problem, {}, budget);
}

}  // namespace catrsm::detail
