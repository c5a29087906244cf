#pragma once

// What the costs of `cholesky` and `lauum` have in common.
//
// Both work through a triangle a panel at a time. A step replicates its panel P on one face of a cube, and Pᴴ
// on another. It then adds their product to a diagonal block of the partial sums, on the third face.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/overlap_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/panel_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The triangle and the plan that are being priced, with the terms that both algorithms' costs use.
struct PanelCosts {
  PanelCosts(const CostModel& prices, const Partition& triangle, const PanelPlan& plan)
      : model(prices),
        a(triangle),
        block(plan.block),
        cube(plan.layout.cube),
        alignment(model, a, a.cols, plan.layout) {
    CATRSM_EXPECTS(block >= 1 && a.rows.size() == a.cols.size());
  }

  const CostModel& model;
  const Partition& a;
  Index block;  ///< This is the width of a panel.
  Cube cube;
  Alignment alignment;
  const Faces& faces = alignment.faces;
  bool in_place = alignment.c_stays({a});  ///< If so, A holds its own partial sums.

  /// Returns the bytes that a rank holds of a panel of this length, on its two faces together.
  Amount bytes_on_faces(Index length) const {
    return piece_bytes(model, leading_block(faces.a, length, block)) +
           piece_bytes(model, leading_block(faces.b, block, length));
  }

  /// Returns the cost of a step's communication and of its update, for a panel of this length. The update
  /// runs during the next step's communication, which is taken to be like this step's.
  Estimate with_update(const Estimate& communication, Index length) const {
    const Partition c = leading_block(faces.c, length, length);
    const Amount rows = c.rows.max_local_size();
    const Amount inner = leading_block(faces.a, 0, block).cols.max_local_size();
    const Amount cols = c.cols.max_local_size();
    const Estimate update = multiply_into_triangle_cost(model, rows, inner, cols, stored_fraction(c));

    const bool has_over_two_steps = block < a.rows.size() / 2;
    const Amount hidden =
        has_over_two_steps
            ? std::min(fillable_seconds(model, communication, rows, inner, cols), update.seconds)
            : 0;
    return overlapped(communication + update + model.copy(2 * CostModel::bookkeeping), hidden);
  }

  /// Returns about the sum of `step_cost(length)`, for length = longest, longest − block, and so on.
  ///
  /// It uses the midpoint rule: the steps are cut into a few equal groups, and the middle step of each group
  /// stands for the others. The workspace is that of the longest step.
  Estimate all_steps(Index longest, const auto& step_cost) const {
    constexpr Index most_groups = 4;
    const Index steps = ceil_div(longest, block);
    const Index groups = std::min(steps, most_groups);
    Estimate total;
    if (steps > groups) total = total.plus_workspace(step_cost(longest).bytes);
    for (Index group = 0; group < groups; ++group) {
      // The middle of a group is step number (group + ½)·steps/groups − ½.
      const Index shorter_by = ((2 * group + 1) * steps - groups) * block / (2 * groups);
      total += Amount(steps) / groups * step_cost(longest - shorter_by);
    }
    return total;
  }

  /// Returns the cost with that of a separate array of zeros for the partial sums, if A cannot hold them.
  Estimate with_partial_sums(const Estimate& cost) const {
    if (in_place) return cost;
    return (cost + model.copy(max_local_entries(faces.c))).plus_workspace(piece_bytes(model, faces.c));
  }
};

}  // namespace catrsm::detail
