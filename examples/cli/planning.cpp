#include "planning.hpp"

#include <catrsm/matrix/matrix.hpp>
#include <catrsm/plan/plans.hpp>

#include <algorithm>
#include <tuple>

namespace catrsm::cli {
namespace {

using detail::add_agreement, detail::CostModel, detail::DefaultLayout, detail::Partition, detail::SolvePlan,
    detail::text;

RowMajor grid_for(const Call& call, int ranks) {
  const detail::Sides even = detail::squarest(ranks);
  const RowMajor grid = call.grid.value_or(RowMajor{even.rows, even.cols});
  if (grid.rows > ranks / grid.cols) {
    throw InvalidArgument(
        text("a ", grid.rows, " x ", grid.cols, " grid cannot be made of ", ranks, " ranks"));
  }
  const auto [rows, inner, layers] = call.options.cube.value_or(Cube{});
  if (rows > grid.rows * grid.cols / inner / layers) {
    throw InvalidArgument(text("a ", rows, " x ", inner, " x ", layers, " cube cannot be made of ",
                               grid.rows * grid.cols, " ranks"));
  }
  return grid;
}

Partition partition(const Call& call, RowMajor grid, Index rows, Index cols) {
  const auto in = [&](const auto& layout) {
    return Partition{layout.rows(rows, grid.rows), layout.cols(cols, grid.cols)};
  };
  return call.layout_block ? in(BlockCyclic{*call.layout_block})
                           : in(DefaultLayout{std::max(grid.rows, grid.cols)});
}

auto identity_of(const Plan& plan) { return std::tuple(plan.algorithm, plan.cube, plan.block); }

}  // namespace

Ranking rank_plans(const Planning& planning, int ranks) {
  const Options& options = planning.call.options;
  const RowMajor grid = grid_for(planning.call, ranks);
  const auto model = CostModel::of<double>(options.machine);
  const detail::SolveProblem problem{partition(planning.call, grid, planning.n, planning.n),
                                     {partition(planning.call, grid, planning.n, planning.width())},
                                     detail::inverses_for<double>(options),
                                     planning.prepared};
  const auto chosen = detail::plans_for_trsm(model, problem, options);
  chosen->fit.spare();
  Ranking ranking{
      grid, {}, (model.bytes(entries(problem.a) + entries(problem.b))).whole(), chosen->fit.limit.whole()};
  const auto list = [&](const SolvePlan& found) {
    Plan plan = found.summary();
    add_agreement(plan.predicted, grid.rows * grid.cols, options.machine);
    const bool known = std::ranges::count(ranking.plans, identity_of(plan), identity_of) > 0;
    if (!known && std::ssize(ranking.plans) < planning.count &&
        plan.predicted.workspace <= ranking.workspace_limit)
      ranking.plans.push_back(plan);
  };
  list(chosen->first);
  constexpr std::size_t variants = 4;  // that differ only in their tiles, or in when A moves
  std::ranges::for_each(
      detail::SolveSearch(model, problem, options, chosen->fit.limit, variants * planning.count).ranking(),
      list);
  return ranking;
}

}  // namespace catrsm::cli
