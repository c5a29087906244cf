// All that catrsm's own programs use beyond the public interface.
#pragma once

#include <catrsm/cube.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/driver/arguments.hpp>
#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/local/small_triangle.hpp>
#include <catrsm/detail/local/threaded_triangle.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/planning/solve_search.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/error.hpp>
#include <catrsm/grid.hpp>
#include <catrsm/index.hpp>
#include <catrsm/layouts.hpp>
#include <catrsm/matrix.hpp>
#include <catrsm/options.hpp>
#include <catrsm/processor_grid.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <iterator>
#include <optional>
#include <vector>

namespace catrsm::detail::for_programs {

using detail::Action, detail::BlasScalar, detail::BlasTriangle, detail::followed_by, detail::MayTrust,
    detail::multiply_add_if_narrow, detail::NoPlanFits, detail::physical_memory, detail::Reach, detail::text,
    detail::warm_up;

/// Which ranks a call needs.
struct Participants {
  Reach reach;
  std::vector<int> line{};  ///< If that is one line of the grid, these are its ranks in increasing order.
};

/// Those of a call with this α and these views, on a communicator that trusts its arguments.
template <class T, class... Views>
Participants participants_in(const T& alpha, const Views&... views) {
  const std::array operands{Access::entries(views)...};
  const Reach reach = reach_of(cancels_the_call(alpha), operands);
  if (reach != Reach::one_line) return {reach};
  return {reach, narrowed_to_holders(operands).value_or(operands).front().rank_map().sorted_ranks()};
}

struct Ranking {
  RowMajor grid;
  std::vector<Plan> plans;  ///< the choice, and then the runners-up that fit
  Index operand_bytes;      ///< on the fullest rank
  Index workspace_limit;
};

/// A solve in doubles, as far as the planner sees it. What is left out is as Grid and Matrix would choose it.
struct Sketch {
  Index n;
  Index k;
  int ranks;
  std::optional<RowMajor> grid;
  std::optional<Index> layout_block;
  bool prepared;
};

/// The best `count` plans, on ranks that need not exist. Throws what the call would.
inline Ranking rank_plans(const Sketch& solve, const Options& options, int count) {
  const RowMajor grid = solve.grid.value_or(RowMajor{squarest(solve.ranks).rows, squarest(solve.ranks).cols});
  check_grid(grid.rows, grid.cols, solve.ranks);
  Agreement agreement("plan");
  check_options(agreement, options, grid.rows * grid.cols);
  if (!agreement.sound()) throw InvalidArgument(agreement.fault());
  const auto partition = [&](Index cols) {
    const auto in = [&](const auto& layout) {
      return Partition{layout.rows(solve.n, grid.rows), layout.cols(cols, grid.cols)};
    };
    return solve.layout_block ? in(BlockCyclic{*solve.layout_block})
                              : in(DefaultLayout{std::max(grid.rows, grid.cols)});
  };
  auto model = CostModel::of<double>(options.machine);
  const SolveProblem problem{
      partition(solve.n), {partition(solve.k)}, inverses_for<double>(options), solve.prepared};
  const auto chosen = plans_for_trsm(model, problem, options);
  model.spare_bytes = chosen->fit.spare();

  Ranking ranking{grid,
                  {},
                  model.bytes(max_local_entries(problem.a) + max_local_entries(problem.b)).whole(),
                  chosen->fit.limit.whole()};
  const auto list = [&](const SolvePlan& found) {
    Plan plan = found.summary();
    add_agreement(plan.predicted, grid.rows * grid.cols, options.machine);
    const auto alike = [&](const Plan& other) {
      return other.algorithm == plan.algorithm && other.cube == plan.cube && other.block == plan.block;
    };
    if (std::ranges::none_of(ranking.plans, alike) && std::ssize(ranking.plans) < count &&
        plan.predicted.workspace <= ranking.workspace_limit)
      ranking.plans.push_back(plan);
  };
  list(chosen->first);
  constexpr std::size_t variants = 4;  // that differ only in their layouts, or in when A moves
  for (const SolvePlan& plan :
       SolveSearch(model, problem, options, chosen->fit.limit, variants * count).ranking())
    list(plan);
  return ranking;
}

}  // namespace catrsm::detail::for_programs
