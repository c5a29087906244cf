#pragma once

// Making copies of a matrix across a cube, and summing them back: the paper's transposes with the
// allgather that follows, or with the reduce-scatter that comes before.

#include <catrsm/detail/comm/butterfly/allreduce.hpp>
#include <catrsm/detail/comm/butterfly/doubling.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/patch.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/detail/movement/shares.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <cstddef>
#include <iterator>
#include <optional>
#include <vector>

namespace catrsm::detail {

/// Each source on its face, in one move and one allgather. The faces have one placement.
template <class T, class Context>
Batch<T> replicate(const Context& context, const Batch<T>& sources, const List<Distribution>& faces) {
  if (sources.empty()) return {};
  const RankMap& rank_map = faces.front().rank_map;
  Batch<T> scattered;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    const Distribution shared_out = faces[i].scattered_like(sources[i].distribution);
    scattered.push_back(sources[i].has_distribution(shared_out) ? sources[i]
                                                                : sources[i].uninitialized_on(shared_out));
  }
  detail::move(context, sources, scattered);
  if (rank_map.layers() == 1) return scattered;

  const auto room_on_faces = [&] {
    Batch<T> room;
    for (std::size_t i = 0; i < sources.size(); ++i) room.push_back(sources[i].uninitialized_on(faces[i]));
    return room;
  };
  if (!rank_map.has_me()) return room_on_faces();

  List<Shares> shares;
  for (std::size_t i = 0; i < sources.size(); ++i)
    shares.push_back({faces[i], scattered[i].distribution, sources[i].structure});
  const std::vector<Index> sizes = sizes_of(shares, rank_map.layers());
  const std::vector<int> order = seeded(sizes);
  const auto [holders, pieces] = in_order(rank_map, order, sizes);
  const Buffer<T> all(pieces.total());
  T* next = detail::advance(all.data(), pieces.offset(holders.me()));
  for (std::size_t i = 0; i < shares.size(); ++i) {
    pack(scattered[i].local, WholePiece(scattered[i]).patch(), next);
    next = detail::advance(next, shares[i].of(rank_map.my_layer()).size());
  }
  scattered.clear();
  context.collectives.allgather(context.comm_for_collectives(), holders, all.span(), pieces);

  Batch<T> copies = room_on_faces();
  next = all.data();
  for (const int layer : order) {
    for (std::size_t i = 0; i < shares.size(); ++i) {
      const Patch patch = shares[i].of(layer);
      unpack<T>(next, sources[i].local.order(), patch, copies[i].local, Combine::replace);
      next = detail::advance(next, patch.size());
    }
  }
  return copies;
}

/// The matrix on a face: itself if it lies there already.
template <class T, class Context>
Distributed<T> replicate(const Context& context, const Distributed<T>& source, const Distribution& face) {
  if (source.has_distribution(face)) return source;
  if (face.rank_map.layers() > 1 && source.structure.kind == Structure::full) {
    const Distribution scattered = face.scattered_like(source.distribution);
    for (const bool transposed : {false, true}) {
      if (transposed && face.rank_map.layers() < fewest_layers_to_transpose) break;
      const bool row_major = source.local.row_major != transposed;
      if (const auto in_place = shares_in_place(face, scattered, row_major)) {
        const auto& [holders, pieces] = *in_place;
        const auto copy =
            Distributed<T>::allocate(face, row_major ? MemoryOrder::by_rows : MemoryOrder::by_columns);
        detail::move(context, source, share_in(copy, pieces.offset(holders.me()), scattered));
        context.collectives.allgather(context.comm_for_collectives(), holders, copy.local.span(), pieces);
        return copy;
      }
    }
  }
  return replicate(context, Batch<T>{source}, {face}).front();
}

/// Where the holders of a face each add up their terms of `target`: zeros, or the target if it lies there.
template <class T>
Distributed<T> partial_sums(const Distributed<T>& target, const Distribution& face) {
  return target.has_distribution(face) ? target : target.zeros_on(face);
}

/// Adds partial sums to their target, in one reduce-scatter and one move. It uses them up.
template <class T, class Context>
void reduce(const Context& context, const Distributed<T>& sums, const Distributed<T>& target) {
  const RankMap& rank_map = sums.rank_map();
  if (rank_map.layers() == 1) return detail::move(context, sums, target, Combine::add);

  const Distribution scattered = sums.distribution.scattered_like(target.distribution);
  const auto sum_up = [&](const Distributed<T>& array, const Group& holders, const Pieces& pieces) {
    context.collectives.reduce_scatter(context.comm_for_collectives(), holders, array.local.span(), pieces);
    detail::move(context, share_in(array, pieces.offset(holders.me()), scattered), target, Combine::add);
  };
  if (!rank_map.has_me()) return detail::move(context, share_in(sums, 0, scattered), target, Combine::add);
  if (sums.local.is_dense()) {
    if (const auto in_place = shares_in_place(sums.distribution, scattered, sums.local.row_major))
      return sum_up(sums, in_place->holders, in_place->pieces);
  }
  const List shares{Shares(sums.distribution, scattered, {})};
  const Pieces pieces(sizes_of(shares, rank_map.layers()));
  const Distributed<T> packed = sums.uninitialized_on(sums.distribution);
  for (int layer = 0; layer < rank_map.layers(); ++layer)
    pack(sums.local, shares[0].of(layer), detail::advance(packed.local.stored.data, pieces.offset(layer)));
  sum_up(packed, rank_map.replica_group(), pieces);
}

/// `reduce` to a target that is scattered over the sums' face, and then `replicate` it on that face.
template <class T, class Context>
Distributed<T> allreduce(const Context& context, const Distributed<T>& sums, const Distributed<T>& target) {
  if (sums.rank_map().layers() == 1) {
    move_within_ranks(sums, target, Combine::add);
    return target;
  }
  Distributed<T> all = sums.local.is_dense() ? sums : copy_on(context, sums, sums.distribution);
  if (all.local.empty()) return all;
  copy_local_overlap(target, all, Combine::add);
  const Group holders = all.rank_map().replica_group();
  if (Context::has_butterfly && sums_are_reproducible<T> && is_power_of_two(holders.size())) {
    allreduce_by_doubling(context, holders, holders.size(), all.local.span());
  } else {
    const Pieces pieces = Pieces::even(std::ssize(all.local.span()), holders.size());
    context.collectives.reduce_scatter(context.comm_for_collectives(), holders, all.local.span(), pieces);
    context.collectives.allgather(context.comm_for_collectives(), holders, all.local.span(), pieces);
  }
  copy_local_overlap(all, target);
  return all;
}

}  // namespace catrsm::detail
