#pragma once

// The best few plans for a solve on ranks that need not exist, which the `catrsm plan` command shows.

#include <catrsm/detail/accuracy/use_of_inverses.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/driver/argument_checks.hpp>
#include <catrsm/detail/matrix/default_layout.hpp>
#include <catrsm/detail/matrix/grid_checks.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/planning/solve_search.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/detail/plans/priced_solve.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>
#include <catrsm/layouts.hpp>
#include <catrsm/options.hpp>
#include <catrsm/processor_grid.hpp>

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <optional>
#include <vector>

namespace catrsm::detail {

/// A solve in doubles, with a triangle of order n and k right-hand sides. If the grid or the block size of
/// the layout is left out, it is the one that Grid or Matrix would choose.
struct ImaginedSolve {
  Index n;
  Index k;
  int ranks;
  std::optional<RowMajor> grid;
  std::optional<Index> layout_block;
  bool prepared;  ///< This is true for a solve by a Solver, and false for a call of trsm.
};

/// The result of `rank_plans`, in whose name "rank" means to put in order.
struct Ranking {
  RowMajor grid;
  std::vector<Plan> plans;  ///< The first is the planner's choice. The others are the runners-up that fit.
  Index operand_bytes;      ///< The operands take this many bytes on the fullest rank.
  Index workspace_limit;
};

/// Returns how a matrix of such a solve would lie on its grid.
inline Partition partition_for(const ImaginedSolve& solve, const RowMajor& grid, Index cols) {
  const auto in_layout = [&](const auto& layout) {
    return Partition{layout.rows(solve.n, grid.rows), layout.cols(cols, grid.cols)};
  };
  if (solve.layout_block) return in_layout(BlockCyclic{*solve.layout_block});
  return in_layout(DefaultLayout{std::max(grid.rows, grid.cols)});
}

/// Returns the best `count` plans. Throws what the call itself would.
inline Ranking rank_plans(const ImaginedSolve& solve, const Options& options, int count) {
  const GridShape square = squarest(solve.ranks);
  const RowMajor grid = solve.grid.value_or(RowMajor{square.rows, square.cols});
  check_grid(grid.rows, grid.cols, solve.ranks);
  const int ranks = grid.rows * grid.cols;
  Agreement agreement("plan");
  check_options(agreement, options, ranks);
  if (!agreement.has_no_fault()) throw InvalidArgument(agreement.fault());

  const SolveProblem problem{partition_for(solve, grid, solve.n),
                             {partition_for(solve, grid, solve.k)},
                             inverses_for<double>(options),
                             solve.prepared ? SetupServes::many_solves : SetupServes::one_solve};
  auto model = CostModel::of<double>(options.machine);
  const auto chosen = plans_for_trsm(model, problem, options);
  model.spare_bytes = chosen->fit.spare_bytes_or_throw();
  const Amount operand_bytes = model.bytes(max_local_entries(problem.a) + max_local_entries(problem.b));
  Ranking ranking{grid, {}, operand_bytes.whole(), chosen->fit.limit.whole()};

  const auto add_if_new = [&](const PricedSolve& found) {
    Plan plan = found.summary();
    add_cost_of_agreement(plan.predicted, ranks, options.machine);
    const auto looks_alike = [&](const Plan& other) {
      return other.algorithm == plan.algorithm && other.cube == plan.cube && other.block == plan.block;
    };
    if (std::ranges::none_of(ranking.plans, looks_alike) && std::ssize(ranking.plans) < count &&
        plan.predicted.workspace <= ranking.workspace_limit)
      ranking.plans.push_back(plan);
  };
  add_if_new(chosen->first);
  // Several plans may look alike to a user, because they differ only in details that a Plan does not show.
  // So the search is asked for four times as many, which allows for two layouts and for the two kinds of
  // Replication.
  constexpr std::size_t lookalikes = 4;
  for (const PricedSolve& plan :
       SolveSearch(model, problem, options, chosen->fit.limit, lookalikes * count).ranking())
    add_if_new(plan);
  return ranking;
}

}  // namespace catrsm::detail
