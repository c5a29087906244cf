#pragma once

// The costs of moving, replicating and reducing a matrix.

#include <catrsm/collectives.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/movement/routing.hpp>
#include <catrsm/detail/movement/shares_in_place.hpp>
#include <catrsm/detail/planning/costs/collective_costs.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix_view.hpp>

#include <algorithm>
#include <optional>

namespace catrsm::detail {

/// What is known of a move before any rank is looked at.
struct Path {
  int ranks;            ///< among which it takes place
  bool closed = false;  ///< a rank's partners are also each other's, as in an all-to-all
};

/// For a rank that has `partners`, and sends or receives up to these entries, of which `fill` are stored.
inline Estimate move_cost(const CostModel& model, Amount partners, Amount sent, Amount received, Amount fill,
                          Path path) {
  const int fan = static_cast<int>(std::min<Index>(partners.whole(), path.ranks));
  const bool closed = path.closed || fan == path.ranks;
  const int group = closed ? fan : path.ranks;
  const Amount most = std::max(sent, received);
  const Amount kept = closed ? std::min(sent, received) / fan : 0;
  const Routing routing(group, fan, model.bytes(most), model.spare_bytes);
  Estimate cost = routing.route == Route::relayed
                      ? model.send(ceil_log2(group), fill * most * ceil_log2(group) / 2)
                      : model.send(closed ? fan - 1 : fan, fill * (most - kept));
  cost.relay_bytes = routing.workspace;
  return (cost + model.copy(fill * (sent + received - kept) + CostModel::bookkeeping))
      .plus_workspace(model.bytes(sent + received));
}

inline Estimate move_cost(const CostModel& model, const Partition& from, const Partition& to, Path path,
                          Amount fill = 1) {
  return move_cost(model, std::max(partner_count(from, to), partner_count(to, from)), max_local_entries(from),
                   max_local_entries(to), fill, path);
}

/// Whether that is sure to be so on every rank, for a matrix that is stored by columns.
inline bool are_shares_in_place(const Partition& copied, const Partition& scattered) {
  return !cuts_columns(copied, scattered) && scattered.cols.size() <= scattered.cols.period();
}

/// With no `path`, the source already lies as the allgather wants it. The result counts as workspace.
inline Estimate replicate_cost(const CostModel& model, const Partition& source, const Partition& face,
                               int layers, std::optional<Path> path, Amount fill = 1) {
  const Partition shares = face.split_like(source, layers);
  const bool triangular = fill < 1;
  const Amount share = max_local_entries(shares) * (triangular ? std::max(fill, stored_fraction(shares)) : 1);
  Estimate cost = allgather_cost(model, layers, fill * max_local_entries(face), share, triangular);
  if (layers > 1 && (triangular || !are_shares_in_place(face, shares))) {
    const bool transposes = !triangular && layers >= fewest_layers_to_transpose &&
                            are_shares_in_place(face.transposed(), shares.transposed());
    cost += model.copy(transposes ? share : fill * max_local_entries(face));
  }
  if (path) cost += move_cost(model, source, shares, *path, fill);
  cost.bytes = 2 * piece_bytes(model, face) + piece_bytes(model, source);
  return cost;
}

/// Of `replicate` to `everywhere`, for a triangle.
inline Estimate replicate_everywhere_cost(const CostModel& model, const Partition& a) {
  const int ranks = a.grid_shape().ranks();
  if (ranks == 1) return {};
  return replicate_cost(
      model, a, CubeLayout{{}, block_for_cube(a)}.distribute_a(a), ranks,
      block_for_cube(a) == CubeLayout::own_blocks ? std::nullopt : std::optional(Path{ranks}), 0.5);
}

/// With no `path`, the target lies as the reduce-scatter leaves it.
inline Estimate reduce_cost(const CostModel& model, const Partition& face, int layers,
                            const Partition& target, std::optional<Path> path) {
  const Partition shares = face.split_like(target, layers);
  Estimate cost = allgather_cost(model, layers, max_local_entries(face), max_local_entries(shares));
  const Amount additions = cost.words / model.words(1) + max_local_entries(target);
  cost += Estimate{0, 0, additions,
                   model.copy(2 * additions + (layers > 1 ? max_local_entries(face) : 0)).seconds};
  if (path) cost += move_cost(model, shares, target, *path);
  cost.bytes = 2 * piece_bytes(model, face) + piece_bytes(model, target);
  return cost;
}

inline Estimate allreduce_cost(const CostModel& model, const Partition& face, int layers,
                               const Partition& target) {
  if (layers == 1) return {};
  const Estimate copies =
      model.copy(max_local_entries(face) + 2 * max_local_entries(target) + CostModel::bookkeeping);
  return (allreduce_cost(model, layers, max_local_entries(face)) + copies)
      .plus_workspace(2 * piece_bytes(model, face));
}

/// As `reduce_cost`, where `fill` of the face is stored.
inline Estimate reduce_triangle_cost(const CostModel& model, const Partition& face, int layers,
                                     const Partition& target, std::optional<Path> path, Amount fill) {
  const Partition shares = face.split_like(target, layers);
  const Amount share = max_local_entries(shares) * std::max(fill, stored_fraction(shares));
  Estimate cost = allgather_cost(model, layers, fill * max_local_entries(face), share, true);
  const Amount additions = cost.words / model.words(1) + fill * max_local_entries(target);
  cost += Estimate{0, 0, additions,
                   model.copy(2 * additions + (layers > 1 ? fill * max_local_entries(face) : 0)).seconds};
  if (path) cost += move_cost(model, shares, target, *path, fill);
  cost.bytes = 2 * piece_bytes(model, face) + piece_bytes(model, shares) + piece_bytes(model, target);
  return cost;
}

}  // namespace catrsm::detail
