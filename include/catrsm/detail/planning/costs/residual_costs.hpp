#pragma once

// The costs of the guard's test of an iterative solve, which is in accuracy/block_residuals.hpp.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/sweep_costs.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Returns the layout of the guard's copy of a diagonal block, in which `row_parts` ranks of the block's
/// layer share its rows. The layer's other ranks have further copies, and share the columns of B.
inline CubeLayout guard_layout_for(const Partition& block_on_layer, int row_parts) {
  CubeLayout layout{{row_parts, 1, block_on_layer.grid_shape().ranks() / row_parts}};
  const IndexDistribution& rows = block_on_layer.rows;
  const bool blocks_are_too_few = row_parts > rows.parts() && 2 * rows.block() * row_parts > rows.size();
  if (blocks_are_too_few) layout.block = fine_block(rows.size(), row_parts);
  return layout;
}

/// The guard's copies of the diagonal blocks, on one layer.
struct GuardCopies {
  /// `block` is the order of a diagonal block of the triangle `a`. The plan must be a guarded one.
  GuardCopies(const Partition& a, Index block, const DiagonalPlan& plan)
      : layout(plan.guard_layout.value_or(CubeLayout{})),
        count(ceil_div(ceil_div(a.rows.size(), block), plan.layers.cube.layers)),
        original(plan.layers.distribute_a(leading_block(a, block, block))),
        copy(layout.distribute_a(original)) {
    CATRSM_EXPECTS(plan.guard_layout.has_value());
  }

  CubeLayout layout;
  Amount count;        ///< The fullest layer has this many blocks.
  Partition original;  ///< This is the partition of a block on its layer, where it is inverted.
  Partition copy;      ///< This is the partition of the guard's copy of it.

  Amount bytes(const CostModel& model) const { return count * piece_bytes(model, copy); }

  /// Returns the cost of the constructor of BlockResiduals.
  Estimate setup_cost(const CostModel& model) const {
    const Amount stored = stored_fraction(copy);
    const Alignment alignment(model, original, original.rows, layout);
    const Estimate each =
        alignment.get_a(original, stored) + model.copy(2 * stored * max_local_entries(copy));
    return (count * each).plus_workspace(bytes(model));
  }

  /// Returns the partition of one block's residuals, for these columns of B.
  Partition residuals(const IndexDistribution& columns, Index column_block) const {
    return {copy.rows, columns.distributed_over(layout.cube.layers, column_block)};
  }

  /// Returns the cost of computing and testing such residuals for all of a layer's blocks, once B and X are
  /// on it.
  Estimate test_cost(const CostModel& model, const Partition& r) const {
    const Partition x{r.rows.distributed_over(1), r.cols};
    const Amount rows = copy.rows.max_local_size();
    const Amount cols = r.cols.max_local_size();
    Estimate each = multiply_add_cost(model, rows, copy.cols.size(), cols, stored_fraction(copy)) +
                    small_triangles_cost(model, rows, cols) +
                    model.copy(2 * (max_local_entries(r) + max_local_entries(x)));
    if (layout.cube.rows == 1) return count * each;
    each += replicate_cost(model, r, x, layout.cube.rows, {});
    return (count * each).plus_workspace(count * piece_bytes(model, x));
  }
};

/// Returns the cost of BlockResiduals::check, for one panel.
inline Estimate residual_check_cost(const SweepCosts& sweep, const IterativePlan& plan) {
  const CostModel& model = sweep.model;
  const GuardCopies copies(sweep.problem.a, plan.block, plan.diagonal);
  const Partition r = copies.residuals(sweep.rhs.cols, plan.guard_column_block);
  const Estimate vote = model.send(ceil_log2(sweep.alignment.anywhere.ranks), 0);
  Estimate cost = copies.test_cost(model, r) + vote;

  // X and then B move from the cube to the layers.
  const Amount layers = plan.diagonal.layers.cube.layers;
  const Amount received = copies.count * max_local_entries(r);
  const int row_parts = copies.layout.cube.rows;
  const Amount replicated_x_bytes = row_parts > 1 ? row_parts * model.bytes(received) : 0;
  for (const Partition* whole : {&sweep.x, &sweep.rhs}) {
    const Partition rows = sweep.rows_of(*whole);
    const Amount blocks_held = ceil_div(whole->rows.max_local_size(), rows.rows.max_local_size());
    const Amount partners =
        std::max(std::min(blocks_held, layers) * partner_count(rows, r), partner_count(r, rows));
    cost += move_cost(model, partners, max_local_entries(*whole), received, 1, sweep.alignment.anywhere)
                .plus_workspace(replicated_x_bytes);
  }
  return cost.plus_workspace(2 * model.bytes(received));
}

}  // namespace catrsm::detail
