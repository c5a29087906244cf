#pragma once

// `replicate` puts a copy of a matrix on every layer of a face.
//
//   Before:                     the matrix A has any distribution.
//   After a move:               rank (x, y, z) has layer z's share of the piece A[x, y].
//   After an allgather over z:  rank (x, y, z) has all of A[x, y].
//
// This is the paper's Allgather, together with the Transposes that come before it: in MM, that is line 2
// for A and lines 3 to 5 for B. It also stands for the Bcast on line 6 of It-Inv-TRSM. The shares are cut
// to suit the source, so the move often sends nothing. Of a triangle, only the stored entries travel.

#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/patch.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/detail/movement/share_order.hpp>
#include <catrsm/detail/movement/shares.hpp>
#include <catrsm/detail/movement/shares_in_place.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>

#include <cstddef>
#include <optional>

namespace catrsm::detail {

/// With this many layers or more, `replicate` may give the copy the opposite memory order to the source's,
/// if that lets the allgather work in place. Transposing costs more for each entry than unpacking, but a
/// rank then transposes only its own share, and unpacks none. The number is a rule of thumb.
inline constexpr int fewest_layers_to_transpose = 4;

/// Moves each source so that every rank of its face has its own share, and returns the scattered matrices.
/// A source that is scattered like that already is not copied.
template <class T, class Context>
Batch<T> scatter_over_faces(const Context& context, const Batch<T>& sources,
                            const List<Distribution>& faces) {
  Batch<T> scattered;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    const Distributed<T>& source = sources[i];
    CATRSM_EXPECTS(faces[i].rank_map == faces.front().rank_map);
    const Distribution wanted = faces[i].scattered_like(source.distribution);
    scattered.push_back(source.has_distribution(wanted) ? source : source.uninitialized_on(wanted));
  }
  detail::move(context, sources, scattered);
  return scattered;
}

/// Returns an uninitialized matrix for each source, on its face.
template <class T>
Batch<T> uninitialized_on_faces(const Batch<T>& sources, const List<Distribution>& faces) {
  Batch<T> copies;
  for (std::size_t i = 0; i < sources.size(); ++i) copies.push_back(sources[i].uninitialized_on(faces[i]));
  return copies;
}

/// Returns each source replicated on its face, by one move and one allgather for the whole batch. All the
/// faces have the same RankMap. If that has one layer, a result may be the source itself.
template <class T, class Context>
Batch<T> replicate(const Context& context, const Batch<T>& sources, const List<Distribution>& faces) {
  CATRSM_EXPECTS(sources.size() == faces.size());
  if (sources.empty()) return {};
  const RankMap& rank_map = faces.front().rank_map;

  Batch<T> scattered = scatter_over_faces(context, sources, faces);
  if (rank_map.layers() == 1) return scattered;
  if (!rank_map.has_me()) return uninitialized_on_faces(sources, faces);  // Its pieces are all empty.

  // In the array, each layer's shares of all the matrices lie together, in the order of the batch.
  List<Shares> shares;
  for (std::size_t i = 0; i < sources.size(); ++i)
    shares.push_back({faces[i], scattered[i].distribution, sources[i].structure});
  const ShareArray array = balanced_share_array(rank_map, share_sizes(shares, rank_map.layers()));
  const Buffer<T> packed(array.pieces.total());

  T* next_to_pack = detail::advance(packed.data(), array.my_offset());
  for (std::size_t i = 0; i < sources.size(); ++i) {
    pack(scattered[i].local, WholePiece(scattered[i]).patch(), next_to_pack);
    next_to_pack = detail::advance(next_to_pack, shares[i].of_layer(rank_map.my_layer()).size());
  }
  // The scattered matrices are freed before the copies are allocated, which lowers the peak of workspace.
  scattered.clear();

  context.collectives.allgather(context.comm_for_collectives(), array.group, packed.span(), array.pieces);

  Batch<T> copies = uninitialized_on_faces(sources, faces);
  T* next_to_unpack = packed.data();
  for (const int layer : array.layers) {
    for (std::size_t i = 0; i < sources.size(); ++i) {
      const Patch share = shares[i].of_layer(layer);
      unpack<T>(next_to_unpack, sources[i].local.order(), share, copies[i].local, Combine::replace);
      next_to_unpack = detail::advance(next_to_unpack, share.size());
    }
  }
  return copies;
}

/// Returns one matrix replicated on a face. That is the source itself if it lies there already. A copy may
/// have the other memory order than the source.
template <class T, class Context>
Distributed<T> replicate(const Context& context, const Distributed<T>& source, const Distribution& face) {
  if (source.has_distribution(face)) return source;

  // If the shares are contiguous in the copy, this rank's share is moved straight to its place there, and
  // the allgather fills in the rest. Each replica group decides for itself, since both ways make the same
  // move and then one allgather within the group.
  if (face.rank_map.layers() > 1 && source.structure.kind == Structure::full) {
    const Distribution scattered = face.scattered_like(source.distribution);
    const MemoryOrder same_order = source.local.order();
    const MemoryOrder other_order = source.local.transposed().order();
    for (const MemoryOrder order : {same_order, other_order}) {
      if (order == other_order && face.rank_map.layers() < fewest_layers_to_transpose) break;
      const std::optional<ShareArray> array = shares_in_place(face, scattered, order);
      if (!array) continue;
      const auto copy = Distributed<T>::allocate(face, order);
      detail::move(context, source, scattered_view(copy, array->my_offset(), scattered));
      context.collectives.allgather(context.comm_for_collectives(), array->group, copy.local.span(),
                                    array->pieces);
      return copy;
    }
  }
  return replicate(context, Batch<T>{source}, {face}).front();
}

}  // namespace catrsm::detail
