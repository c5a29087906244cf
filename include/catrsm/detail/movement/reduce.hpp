#pragma once

// `reduce` sums a matrix over the layers of a face, and adds the result to a target. It is the reverse of
// `replicate`.
//
//   Before:                         rank (x, y, z) has its own partial sums S_z[x, y].
//   After a reduce-scatter over z:  it has layer z's share of the total, Σ_z S_z[x, y].
//   After a move:                   the target C, in any distribution, has become C + Σ_z S_z.
//
// This is the paper's Scatter-reduce, together with the Transpose that follows it: lines 7 and 8 of MM. A
// product uses it like this:
//
//   const Distributed<T> sums = partial_sums(c, face);
//   ...  // Each rank adds its local product to `sums`.
//   reduce(context, sums, c);

#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/detail/movement/share_order.hpp>
#include <catrsm/detail/movement/shares.hpp>
#include <catrsm/detail/movement/shares_in_place.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/group.hpp>

namespace catrsm::detail {

/// Returns the matrix in which each rank of a face is to add up its terms of `target`. It does not
/// communicate.
///
/// That is a new full matrix of zeros on the face, or else the target itself if it lies there already. The
/// terms then go straight into the target, and `reduce` finds nothing left to do.
template <class T>
Distributed<T> partial_sums(const Distributed<T>& target, const Distribution& face) {
  return target.has_distribution(face) ? target : target.zeros_on(face);
}

/// Adds the sum over the layers of the full matrix `sums` to `target`, by one reduce-scatter and one move.
/// It may use the entries of `sums` as scratch space.
template <class T, class Context>
void reduce(const Context& context, const Distributed<T>& sums, const Distributed<T>& target) {
  CATRSM_EXPECTS(sums.has_size_of(target));
  const RankMap& rank_map = sums.rank_map();
  if (rank_map.layers() == 1) return detail::move(context, sums, target, Combine::add);

  const Distribution scattered = sums.distribution.scattered_like(target.distribution);
  if (!rank_map.has_me()) {
    // A rank outside the face has no terms, but it may hold a piece of the target.
    return detail::move(context, scattered_view(sums, 0, scattered), target, Combine::add);
  }

  // The memory of `terms` holds the shares one after another, in the order of the group.
  const auto reduce_scatter_and_move = [&](const Distributed<T>& terms, const Group& group,
                                           const Pieces& pieces) {
    context.collectives.reduce_scatter(context.comm_for_collectives(), group, terms.local.span(), pieces);
    detail::move(context, scattered_view(terms, pieces.offset(group.me()), scattered), target, Combine::add);
  };

  if (sums.local.is_dense()) {
    if (const auto array = shares_in_place(sums.distribution, scattered, sums.local.order()))
      return reduce_scatter_and_move(sums, array->group, array->pieces);
  }

  // The shares are not contiguous in `sums`, so they are packed into a second piece of the same size.
  const List shares{Shares(sums.distribution, scattered, Structure{})};
  const Pieces pieces(share_sizes(shares, rank_map.layers()));
  const Distributed<T> packed = sums.uninitialized_on(sums.distribution);
  for (int layer = 0; layer < rank_map.layers(); ++layer) {
    T* const start = detail::advance(packed.local.stored.data, pieces.offset(layer));
    pack(sums.local, shares.front().of_layer(layer), start);
  }
  reduce_scatter_and_move(packed, rank_map.replica_group(), pieces);
}

/// Does what `reduce` does, for `sums` that are a triangle. Only the stored entries are sent and added, and
/// `sums` is not changed.
template <class T, class Context>
void reduce_triangle(const Context& context, const Distributed<T>& sums, const Distributed<T>& target) {
  CATRSM_EXPECTS(sums.has_size_of(target));
  const RankMap& rank_map = sums.rank_map();
  if (rank_map.layers() == 1) return detail::move(context, sums, target, Combine::add);

  const Distributed<T> total = sums.uninitialized_on(sums.distribution.scattered_like(target.distribution));
  if (rank_map.has_me()) {
    const List shares{Shares(sums.distribution, total.distribution, sums.structure)};
    const ShareArray array = balanced_share_array(rank_map, share_sizes(shares, rank_map.layers()));
    // This buffer is freed before the move allocates its own, which lowers the peak of workspace.
    const Buffer<T> packed(array.pieces.total());
    for (int member = 0; member < array.group.size(); ++member) {
      T* const start = detail::advance(packed.data(), array.pieces.offset(member));
      pack(sums.local, shares.front().of_layer(array.layers[member]), start);
    }
    context.collectives.reduce_scatter(context.comm_for_collectives(), array.group, packed.span(),
                                       array.pieces);
    const T* const my_share = detail::advance(packed.data(), array.my_offset());
    unpack<T>(my_share, sums.local.order(), WholePiece(total).patch(), total.local, Combine::replace);
  }
  detail::move(context, total, target, Combine::add);
}

}  // namespace catrsm::detail
