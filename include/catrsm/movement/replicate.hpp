#pragma once

#include <catrsm/comm/butterfly/allreduce.hpp>
#include <catrsm/distribution/faces.hpp>
#include <catrsm/movement/move.hpp>
#include <catrsm/movement/shares.hpp>

// Making copies of a matrix across a cube, and summing them back: the paper's transposes with the
// allgather that follows, or with the reduce-scatter that comes before.

#include <optional>

namespace catrsm::detail {

/// Each source on its face, in one move and one allgather. The faces have one placement.
template <class T, class Net>
Batch<T> replicate(const Net& net, const Batch<T>& sources, const List<Distribution>& faces) {
  if (sources.empty()) return {};
  const Placement& placement = faces.front().placement;
  Batch<T> scattered;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    const Distribution shared_out = faces[i].scattered_like(sources[i].distribution);
    scattered.push_back(sources[i].lies_on(shared_out) ? sources[i] : sources[i].room_on(shared_out));
  }
  detail::move(net, sources, scattered);
  if (placement.layers() == 1) return scattered;

  const auto room_on_faces = [&] {
    Batch<T> room;
    for (std::size_t i = 0; i < sources.size(); ++i) room.push_back(sources[i].room_on(faces[i]));
    return room;
  };
  if (!placement.has_me()) return room_on_faces();

  List<Shares> shares;
  for (std::size_t i = 0; i < sources.size(); ++i)
    shares.push_back({faces[i], scattered[i].distribution, sources[i].shape});
  const std::vector<Index> sizes = sizes_of(shares, placement.layers());
  const std::vector<int> order = seeded(sizes);
  const auto [holders, pieces] = in_order(placement, order, sizes);
  const Buffer<T> all(pieces.total());
  T* next = detail::advance(all.data(), pieces.offset(holders.me()));
  for (std::size_t i = 0; i < shares.size(); ++i) {
    pack(scattered[i].local, WholePiece(scattered[i]).patch(), next);
    next = detail::advance(next, shares[i].of(placement.my_layer()).size());
  }
  scattered.clear();
  net.collectives.allgather(net.comm_for_collectives(), holders, all.span(), pieces);

  Batch<T> copies = room_on_faces();
  next = all.data();
  for (const int layer : order) {
    for (std::size_t i = 0; i < shares.size(); ++i) {
      const Patch patch = shares[i].of(layer);
      unpack<T>(next, sources[i].local.row_major, patch, copies[i].local, Combine::replace);
      next = detail::advance(next, patch.size());
    }
  }
  return copies;
}

/// The matrix on a face: itself if it lies there already.
template <class T, class Net>
Distributed<T> replicate(const Net& net, const Distributed<T>& source, const Distribution& face) {
  if (source.lies_on(face)) return source;
  if (face.placement.layers() > 1 && source.shape.kind == Shape::full) {
    const Distribution scattered = face.scattered_like(source.distribution);
    for (const bool transposed : {false, true}) {
      if (transposed && face.placement.layers() < fewest_layers_to_transpose) break;
      const bool row_major = source.local.row_major != transposed;
      if (const auto in_place = shares_in_place(face, scattered, row_major)) {
        const auto& [holders, pieces] = *in_place;
        const auto copy = Distributed<T>::allocate(face, row_major);
        detail::move(net, source, share_in(copy, pieces.offset(holders.me()), scattered));
        net.collectives.allgather(net.comm_for_collectives(), holders, copy.local.span(), pieces);
        return copy;
      }
    }
  }
  return replicate(net, Batch<T>{source}, {face}).front();
}

/// With no `path`, the source already lies as the allgather wants it. The result counts as workspace.
inline Estimate replicate_cost(const CostModel& model, const Partition& source, const Partition& face,
                               int layers, std::optional<Path> path, Amount fill = 1) {
  const Partition shares = face.split_like(source, layers);
  const bool triangular = fill < 1;
  const Amount share = entries(shares) * (triangular ? std::max(fill, triangle_fill(shares)) : 1);
  Estimate cost = allgather_cost(model, layers, fill * entries(face), share, triangular);
  if (layers > 1 && (triangular || !are_shares_in_place(face, shares))) {
    const bool transposes = !triangular && layers >= fewest_layers_to_transpose &&
                            are_shares_in_place(face.transposed(), shares.transposed());
    cost += model.copy(transposes ? share : fill * entries(face));
  }
  if (path) cost += move_cost(model, source, shares, *path, fill);
  cost.bytes = 2 * piece_bytes(model, face) + piece_bytes(model, source);
  return cost;
}

/// Of `replicate` to `everywhere`, for a triangle.
inline Estimate everywhere_cost(const CostModel& model, const Partition& a) {
  const int ranks = a.sides().ranks();
  if (ranks == 1) return {};
  return replicate_cost(model, a, CubeLayout{{}, own_block(a)}.of_a(a), ranks,
                        own_block(a) == 0 ? std::nullopt : std::optional(Path{ranks}), 0.5);
}

/// Where the holders of a face each add up their terms of `target`: zeros, or the target if it lies there.
template <class T>
Distributed<T> partial_sums(const Distributed<T>& target, const Distribution& face) {
  return target.lies_on(face) ? target : target.zeros_on(face);
}

/// Adds partial sums to their target, in one reduce-scatter and one move. It uses them up.
template <class T, class Net>
void reduce(const Net& net, const Distributed<T>& sums, const Distributed<T>& target) {
  const Placement& placement = sums.placement();
  if (placement.layers() == 1) return detail::move(net, sums, target, Combine::add);

  const Distribution scattered = sums.distribution.scattered_like(target.distribution);
  const auto sum_up = [&](const Distributed<T>& array, const Group& holders, const Pieces& pieces) {
    net.collectives.reduce_scatter(net.comm_for_collectives(), holders, array.local.span(), pieces);
    detail::move(net, share_in(array, pieces.offset(holders.me()), scattered), target, Combine::add);
  };
  if (!placement.has_me()) return detail::move(net, share_in(sums, 0, scattered), target, Combine::add);
  if (sums.local.is_dense()) {
    if (const auto in_place = shares_in_place(sums.distribution, scattered, sums.local.row_major))
      return sum_up(sums, in_place->holders, in_place->pieces);
  }
  const List shares{Shares(sums.distribution, scattered, {})};
  const Pieces pieces(sizes_of(shares, placement.layers()));
  const Distributed<T> packed = sums.room_on(sums.distribution);
  for (int layer = 0; layer < placement.layers(); ++layer)
    pack(sums.local, shares[0].of(layer), detail::advance(packed.local.stored.data, pieces.offset(layer)));
  sum_up(packed, placement.holders(), pieces);
}

/// With no `path`, the target lies as the reduce-scatter leaves it.
inline Estimate reduce_cost(const CostModel& model, const Partition& face, int layers,
                            const Partition& target, std::optional<Path> path) {
  const Partition shares = face.split_like(target, layers);
  Estimate cost = allgather_cost(model, layers, entries(face), entries(shares));
  const Amount additions = cost.words / model.words(1) + entries(target);
  cost += Estimate{0, 0, additions, model.copy(2 * additions + (layers > 1 ? entries(face) : 0)).seconds};
  if (path) cost += move_cost(model, shares, target, *path);
  cost.bytes = 2 * piece_bytes(model, face) + piece_bytes(model, target);
  return cost;
}

/// `reduce` to a target that is scattered over the sums' face, and then `replicate` it on that face.
template <class T, class Net>
Distributed<T> allreduce(const Net& net, const Distributed<T>& sums, const Distributed<T>& target) {
  if (sums.placement().layers() == 1) {
    move_within_ranks(sums, target, Combine::add);
    return target;
  }
  Distributed<T> all = sums.local.is_dense() ? sums : copy_on(net, sums, sums.distribution);
  if (all.local.empty()) return all;
  copy_in_common(target, all, Combine::add);
  const Group holders = all.placement().holders();
  if (Net::has_butterfly && sums_are_reproducible<T> && is_power_of_two(holders.size())) {
    allreduce_by_doubling(net.comm, holders, holders.size(), all.local.span());
  } else {
    const Pieces pieces = Pieces::even(std::ssize(all.local.span()), holders.size());
    net.collectives.reduce_scatter(net.comm_for_collectives(), holders, all.local.span(), pieces);
    net.collectives.allgather(net.comm_for_collectives(), holders, all.local.span(), pieces);
  }
  copy_in_common(all, target);
  return all;
}

inline Estimate allreduce_cost(const CostModel& model, const Partition& face, int layers,
                               const Partition& target) {
  if (layers == 1) return {};
  const Estimate copies = model.copy(entries(face) + 2 * entries(target) + CostModel::bookkeeping);
  return (allreduce_cost(model, layers, entries(face)) + copies).holding(2 * piece_bytes(model, face));
}

}  // namespace catrsm::detail
