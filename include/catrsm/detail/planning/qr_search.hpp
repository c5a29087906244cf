#pragma once

// The planner's entry point for qr and least_squares. It chooses between a replicated Gram matrix and one on
// the grid (plans/qr_plan.hpp).

#include <catrsm/cube.hpp>
#include <catrsm/detail/algorithms/cholesky_qr.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/cache.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/cost_model.hpp>
#include <catrsm/detail/planning/formulas/communication.hpp>
#include <catrsm/detail/planning/qr_planner.hpp>
#include <catrsm/detail/planning/qr_plans.hpp>
#include <catrsm/detail/planning/shapes/piece_sizes.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/fingerprint.hpp>
#include <catrsm/detail/plans/qr_plan.hpp>
#include <catrsm/options.hpp>

#include <memory>
#include <optional>
#include <utility>

namespace catrsm::detail {

/// Returns the layouts that the options allow. The cube 1 × q × 1 stands for a Gram matrix with q copies,
/// since that is the cube on which each of q ranks sums over its own rows.
inline List<QrLayout> possible_qr_layouts(const Partition& a, const std::optional<Cube>& cube) {
  const auto replicated_on = [&](int copies) { return QrLayout{copies, column_block_for(a.rows, copies)}; };
  const int ranks = a.grid_shape().ranks();
  if (cube) return {cube->rows == 1 && cube->layers == 1 ? replicated_on(cube->inner) : QrLayout{}};
  if (ranks == 1) return {replicated_on(1)};
  return {replicated_on(ranks), replicated_on(1), QrLayout{}};
}

inline QrPlans find_qr_plans(const CostModel& model, const QrProblem& problem, const Options& options) {
  // A fit computes R too, so for the default limit R counts as one of its operands.
  Amount operand_bytes = piece_bytes(model, problem.a) + piece_bytes(model, problem.output);
  if (problem.result != QrResult::factors)
    operand_bytes += piece_bytes(model, problem.b) + piece_bytes(model, QrLayout{}.of_gram(problem.a));
  const Amount limit = workspace_limit(options, operand_bytes);

  // Planning the steps on the grid takes several searches. They are skipped if no plan there could be faster.
  const Amount m = problem.a.rows.size();
  const Amount n = problem.a.cols.size();
  const Peers everyone = all_ranks_of(model, problem.a.grid_shape());
  // Two passes have eight or more steps, and each step has at least two collectives.
  constexpr int fewest_collectives = 16;
  const Amount least_on_grid = model.work(m * n * n / everyone.count, 0).seconds +
                               fewest_collectives * vote_cost(model, everyone).seconds;

  std::optional<QrPlans> best;
  for (const QrLayout& layout : possible_qr_layouts(problem.a, options.cube)) {
    if (!layout.is_replicated() && best && best->fit.holds() && best->seconds() <= least_on_grid) continue;
    QrPlans plans = QrPlanner::plan(model, problem, options, limit, layout);
    if (!best || model.prefers(plans.cost(usual_passes), best->cost(usual_passes), limit))
      best = std::move(plans);
  }
  return *std::move(best);  // NOLINT(bugprone-unchecked-optional-access): the first layout is always planned.
}

/// Returns the plans for matrices that are not empty, from the cache if they are there.
inline std::shared_ptr<const QrPlans> plans_for_qr(const CostModel& model, const QrProblem& problem,
                                                   const Options& options) {
  CATRSM_EXPECTS(problem.a.rows.size() >= problem.a.cols.size() && problem.a.cols.size() >= 1);
  const Hash key = Hash{}.add(model.hash(), fingerprint(options), problem.result, problem.a.hash(),
                              problem.b.hash(), problem.output.hash(), problem.inverses);
  return cached(key, [&] { return find_qr_plans(model, problem, options); });
}

}  // namespace catrsm::detail
