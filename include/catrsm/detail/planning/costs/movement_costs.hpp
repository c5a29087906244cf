#pragma once

// The costs of moving, replicating and reducing a distributed matrix: the operations under movement/.
//
// Where a function takes a `fraction`, only that fraction of a piece's entries is stored and sent. It is 1
// for a full matrix, and about ½ for a triangle.

#include <catrsm/collectives.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/movement/routing.hpp>
#include <catrsm/detail/movement/shares_in_place.hpp>
#include <catrsm/detail/planning/costs/collective_costs.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <optional>

namespace catrsm::detail {

/// What the planner knows of the ranks that take part in a move.
struct Path {
  int ranks;  ///< the number of ranks among which the move takes place
  /// Whether they fall into small groups, each of which does an all-to-all of its own. A rank is then one of
  /// its own partners, and keeps some of its entries.
  bool closed = false;
};

/// Prices `move` (movement/move.hpp) for a rank that has this many `partners`, whose piece of the source has
/// `sent` entries, and whose piece of the target has `received`.
inline Estimate move_cost(const CostModel& model, Amount partners, Amount sent, Amount received,
                          Amount fraction, Path path) {
  CATRSM_EXPECTS(path.ranks >= 1);
  const int peers = static_cast<int>(std::min<Index>(partners.whole(), path.ranks));
  const bool closed = path.closed || peers == path.ranks;
  const int group_size = closed ? peers : path.ranks;
  const Amount larger_piece = std::max(sent, received);
  const Amount kept = closed ? std::min(sent, received) / peers : 0;

  const Routing routing(group_size, peers, model.bytes(larger_piece), model.spare_bytes);
  Estimate cost;
  if (routing.route == Route::relayed) {
    // An entry travels in half of the rounds, on average.
    const int rounds = ceil_log2(group_size);
    cost = model.send(rounds, fraction * larger_piece * rounds / 2);
  } else {
    cost = model.send(closed ? peers - 1 : peers, fraction * (larger_piece - kept));
  }
  cost.relay_bytes = routing.workspace;

  const Estimate packing = model.copy(fraction * (sent + received - kept) + CostModel::bookkeeping);
  return (cost + packing).plus_workspace(model.bytes(sent + received));
}

/// Prices `move` of a matrix from one partition to another.
inline Estimate move_cost(const CostModel& model, const Partition& from, const Partition& to, Path path,
                          Amount fraction = 1) {
  const Amount partners = std::max(partner_count(from, to), partner_count(to, from));
  return move_cost(model, partners, max_local_entries(from), max_local_entries(to), fraction, path);
}

/// Returns whether each share is sure to be contiguous within its column-major piece of the face, on every
/// rank. An allgather then needs no unpacking. See `shares_in_place`, in movement/shares_in_place.hpp.
inline bool are_shares_in_place(const Partition& face, const Partition& shares) {
  return !cuts_columns(face, shares) && shares.cols.size() <= shares.cols.period();
}

/// Returns the stored entries of the largest share of a triangle. A share has fewer blocks than the piece
/// that it is cut from, so more than that piece's `fraction` of it may be stored.
inline Amount largest_share_of_triangle(const Partition& shares, Amount fraction) {
  return max_local_entries(shares) * std::max(fraction, stored_fraction(shares));
}

/// Prices `replicate` (movement/replicate.hpp), which moves the source into one share for each of a face's
/// `layers`, and then allgathers the shares. With no `path`, the source already is those shares, and the move
/// is free. The result counts as workspace.
inline Estimate replicate_cost(const CostModel& model, const Partition& source, const Partition& face,
                               int layers, const std::optional<Path>& path, Amount fraction = 1) {
  CATRSM_EXPECTS(layers >= 1);
  const Partition shares = face.split_like(source, layers);
  const bool is_triangle = fraction < 1;
  const Amount share = is_triangle ? largest_share_of_triangle(shares, fraction) : max_local_entries(shares);
  const Amount gathered = fraction * max_local_entries(face);
  Estimate cost =
      allgather_cost(model, layers, gathered, share, is_triangle ? SharesOf::triangle : SharesOf::rectangle);

  if (layers > 1 && (is_triangle || !are_shares_in_place(face, shares))) {
    // The shares must be unpacked, unless they are contiguous in a row-major piece. In that case a rank only
    // transposes its own share, before the allgather.
    const bool transposes_share = !is_triangle && layers >= fewest_layers_to_transpose &&
                                  are_shares_in_place(face.transposed(), shares.transposed());
    cost += model.copy(transposes_share ? share : gathered);
  }
  if (path) cost += move_cost(model, source, shares, *path, fraction);
  cost.bytes = 2 * piece_bytes(model, face) + piece_bytes(model, source);
  return cost;
}

/// Prices `replicate` of a triangle to every rank of its grid.
inline Estimate replicate_everywhere_cost(const CostModel& model, const Partition& a) {
  const int ranks = a.grid_shape().ranks();
  if (ranks == 1) return {};
  // The pieces of a block-cyclic matrix serve as the shares. Any other matrix must move first.
  const Index block = block_for_cube(a);
  const std::optional<Path> path = block == 0 ? std::nullopt : std::optional(Path{.ranks = ranks});
  const Partition whole = CubeLayout{.cube = {}, .block = block}.distribute_a(a);
  return replicate_cost(model, a, whole, ranks, path, triangle_fraction);
}

/// Prices the local work of a reduction. A rank packs its partial sums if there are several layers, adds each
/// entry that the reduce-scatter brings it, and adds the result to its piece of the target.
inline Estimate summation_cost(const CostModel& model, const Estimate& reduce_scatter, int layers,
                               Amount face_entries, Amount target_entries) {
  const Amount entries_received = reduce_scatter.words / model.words(1);
  return addition_cost(model, entries_received + target_entries, layers > 1 ? face_entries : 0);
}

/// Prices `reduce` (movement/reduce.hpp), which reduce-scatters the partial sums on a face's `layers`, and
/// then moves the shares to the target. With no `path`, the target already is those shares, and the move is
/// free.
inline Estimate reduce_cost(const CostModel& model, const Partition& face, int layers,
                            const Partition& target, const std::optional<Path>& path) {
  CATRSM_EXPECTS(layers >= 1);
  const Partition shares = face.split_like(target, layers);
  const Estimate reduce_scatter =
      allgather_cost(model, layers, max_local_entries(face), max_local_entries(shares));
  Estimate cost = reduce_scatter + summation_cost(model, reduce_scatter, layers, max_local_entries(face),
                                                  max_local_entries(target));
  if (path) cost += move_cost(model, shares, target, *path);
  cost.bytes = 2 * piece_bytes(model, face) + piece_bytes(model, target);
  return cost;
}

/// Prices `reduce_triangle` (movement/reduce.hpp), which is `reduce` for the stored entries of a triangle.
inline Estimate reduce_triangle_cost(const CostModel& model, const Partition& face, int layers,
                                     const Partition& target, const std::optional<Path>& path,
                                     Amount fraction) {
  CATRSM_EXPECTS(layers >= 1);
  const Partition shares = face.split_like(target, layers);
  const Amount face_entries = fraction * max_local_entries(face);
  const Estimate reduce_scatter = allgather_cost(
      model, layers, face_entries, largest_share_of_triangle(shares, fraction), SharesOf::triangle);
  Estimate cost = reduce_scatter + summation_cost(model, reduce_scatter, layers, face_entries,
                                                  fraction * max_local_entries(target));
  if (path) cost += move_cost(model, shares, target, *path, fraction);
  cost.bytes = 2 * piece_bytes(model, face) + piece_bytes(model, shares) + piece_bytes(model, target);
  return cost;
}

/// Prices `allreduce` (movement/allreduce.hpp), which sums the partial sums on a face's `layers` with the
/// target, and leaves the result both on the face and in the target.
inline Estimate allreduce_cost(const CostModel& model, const Partition& face, int layers,
                               const Partition& target) {
  if (layers == 1) return {};
  const Estimate copies =
      model.copy(max_local_entries(face) + 2 * max_local_entries(target) + CostModel::bookkeeping);
  return (allreduce_cost(model, layers, max_local_entries(face)) + copies)
      .plus_workspace(2 * piece_bytes(model, face));
}

}  // namespace catrsm::detail
