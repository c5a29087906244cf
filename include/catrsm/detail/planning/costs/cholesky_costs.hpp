#pragma once

// The cost of `cholesky` (algorithms/cholesky.hpp). Each of its steps computes
//
//   L₁₁·L₁₁ᴴ = A₁₁,   L₂₁ = A₂₁·L₁₁⁻ᴴ,   A₂₂ −= L₂₁·L₂₁ᴴ.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/panel_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// Prices L₁₁·L₁₁ᴴ = A₁₁. The block A₁₁ is copied to every rank, each rank factors its copy, and they
/// compare checksums (algorithms/agreed_factor.hpp).
///
/// If the checksums differ, one factor is broadcast. That is rare, so only its workspace counts.
inline Estimate factor_everywhere_cost(const CostModel& model, const Partition& a11) {
  const Amount n = a11.rows.size();
  const int rounds = ceil_log2(a11.grid_shape().ranks());
  // All ranks meet at the comparison, so each waits for the bookkeeping of the slowest.
  constexpr int bookkeeping_per_round = 4;
  const Estimate comparison =
      model.send(rounds, 0) + model.copy(n * n / 2 + bookkeeping_per_round * rounds * CostModel::bookkeeping);
  const Amount bytes_with_broadcast = model.bytes(3 * (n + 1) * n);
  return replicate_everywhere_cost(model, a11) +
         (factor_locally_cost(model, n) + comparison).plus_workspace(bytes_with_broadcast);
}

/// Prices the communication of one step, apart from that of `factor_everywhere_cost`. `a21` is the panel in
/// A's layout, and `l21` is the same panel with each row whole on one rank.
inline Estimate cholesky_communication_cost(const PanelCosts& panels, const Partition& a21,
                                            const Partition& l21) {
  const CostModel& model = panels.model;
  const Alignment& alignment = panels.alignment;
  const Faces& faces = panels.faces;
  const Cube& cube = panels.cube;
  const Index block = panels.block;
  const Index rows = a21.rows.size();
  const Path anywhere = alignment.anywhere;
  const Amount l21_bytes = piece_bytes(model, l21);
  Estimate cost;

  // If the partial sums are apart from A, they are reduced to A₁₁ and A₂₁, and L₂₁ later moves back to A.
  if (!panels.in_place) {
    const Partition a11 = leading_block(panels.a, block, block);
    const Partition sums11 = leading_block(faces.c, block, block);
    const Partition sums21 = leading_block(faces.c, rows, block);
    cost += reduce_triangle_cost(model, sums11, cube.inner, a11, anywhere, stored_fraction(sums11)) +
            reduce_cost(model, sums21, cube.inner, a21, anywhere) +
            move_cost(model, l21, a21, anywhere).plus_workspace(l21_bytes + panels.bytes_on_faces(rows));
  }

  // Each row of A₂₁ is collected on one rank, unless it is there already.
  if (!panels.in_place || cube.layers > 1) {
    const Path path{.ranks = anywhere.ranks, .closed = panels.in_place};
    cost += move_cost(model, a21, l21, path).plus_workspace(l21_bytes) + model.copy(max_local_entries(a21));
  }

  // L₂₁ is replicated on A's face, and L₂₁ᴴ on B's.
  const Partition a_face = leading_block(faces.a, rows, block);
  const bool l21_in_shares = cube.inner == 1;
  cost += replicate_cost(model, l21, a_face, cube.layers, alignment.move_unless(l21_in_shares))
              .plus_workspace(l21_bytes);

  const Partition adjoint = l21.transposed();
  const Partition b_face = leading_block(faces.b, block, rows);
  const bool adjoint_in_shares = cube.inner == 1 && (cube.rows == 1 || cube.layers == 1) &&
                                 adjoint.matches(b_face.split_like(adjoint, cube.rows));
  cost += replicate_cost(model, adjoint, b_face, cube.rows, alignment.move_unless(adjoint_in_shares))
              .plus_workspace(l21_bytes + piece_bytes(model, a_face));
  return cost;
}

/// Prices one step whose A₂₁ has this many rows, apart from the time to factor A₁₁. That factorization takes
/// `factoring_bytes` of workspace.
inline Estimate cholesky_step_cost(const PanelCosts& panels, Index rows, Amount factoring_bytes) {
  const CostModel& model = panels.model;
  const Index block = panels.block;
  const Partition a21 = leading_block(panels.a, rows, block);
  const Partition by_whole_rows{panels.faces.a.rows.distributed_over(ranks_of(panels.cube)),
                                IndexDistribution::whole(block)};
  const Partition l21 = leading_block(by_whole_rows, rows, block);
  const Amount l11_bytes = model.bytes(Amount(block) * block);
  const Amount l21_bytes = piece_bytes(model, l21);

  const Estimate update =
      panels.with_update(cholesky_communication_cost(panels, a21, l21), rows).plus_workspace(l11_bytes);
  const Estimate solve = apply_triangle_cost(model, block, l21.rows.max_local_size());
  // A₁₁ is factored while the rows of A₂₁ are on their way, so the buffers of that move are held too.
  const Estimate factoring{.bytes = factoring_bytes + piece_bytes(model, a21) + l21_bytes};
  // The previous step's deferred update still holds its factors.
  return (update + solve + factoring).plus_workspace(panels.bytes_on_faces(rows) + l21_bytes);
}

/// Prices the whole factorization.
inline Estimate cholesky_cost(const PanelCosts& panels) {
  const CostModel& model = panels.model;
  const Partition& a = panels.a;
  const Index block = panels.block;
  const Index n = a.rows.size();
  if (a.grid_shape().ranks() == 1 && block == n) return factor_locally_cost(model, n);

  const Estimate full_block = factor_everywhere_cost(model, leading_block(a, block, block));
  const Index left_over = n % block;
  const Estimate last_block =
      left_over > 0 ? factor_everywhere_cost(model, leading_block(a, left_over, left_over)) : Estimate{};
  const Estimate steps = panels.all_steps(
      n - block, [&](Index rows) { return cholesky_step_cost(panels, rows, full_block.bytes); });
  return panels.with_partial_sums(Amount(n / block) * full_block + last_block + steps);
}

}  // namespace catrsm::detail
