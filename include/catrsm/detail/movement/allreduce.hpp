#pragma once

// `allreduce` sums a matrix over the layers of a face, and leaves the total on every layer.
//
// A face's layers may be stacked along any side of the cube (see distribution/faces.hpp). In this file, z
// numbers them, whichever side that is.
//
//   Before:  rank (x, y, z) has its own partial sums S_z[x, y], and layer z's share of the target C[x, y].
//   After:   it has all of C[x, y] + Σ_z S_z[x, y], and its share of the target has become that sum too.
//
// This is the paper's Allreduce, on lines 5 and 8 of It-Inv-TRSM. It has the effect of a `reduce` to the
// target and then a `replicate` of the target, but can take fewer messages.

#include <catrsm/detail/comm/butterfly/allreduce.hpp>
#include <catrsm/detail/comm/butterfly/doubling.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/detail/movement/vector_collectives.hpp>
#include <catrsm/group.hpp>

#include <span>

namespace catrsm::detail {

/// Replaces each of `terms` by its sum over the members, who all get the same bits.
template <class T, class Context>
void sum_over_group(const Context& context, const Group& group, std::span<T> terms) {
  // Recursive doubling can halve the number of messages, but it has several ranks compute the same sum. It
  // is used only if they are sure to get the same bits, and only if the grid's collectives are Butterfly.
  if (Context::has_butterfly && sums_are_reproducible<T> && is_power_of_two(group.size())) {
    allreduce_by_doubling(context, group, terms);
  } else {
    sum_everywhere(context, group, terms);
  }
}

/// Replaces every layer's `sums` by their total, in place. Of a triangle, only the stored entries travel.
template <class T, class Context>
void sum_over_layers(const Context& context, const Distributed<T>& sums) {
  if (sums.rank_map().layers() == 1 || sums.local.empty()) return;
  const WholePiece piece(sums);
  const Buffer<T> packed(piece.patch().size());
  pack(sums.local, piece.patch(), packed.data());
  sum_over_group(context, sums.rank_map().replica_group(), packed.span());
  unpack<T>(packed.data(), sums.local.order(), piece.patch(), sums.local, Combine::replace);
}

/// Adds the sum over the layers of the full matrix `sums` to `target`, and returns the new target
/// replicated on the face of `sums`.
///
/// The target must be scattered over that face, so that each rank's piece of it is a share of its piece of
/// `sums`. The call may overwrite `sums` to hold the result. With one layer, it returns the target itself.
template <class T, class Context>
Distributed<T> allreduce(const Context& context, const Distributed<T>& sums, const Distributed<T>& target) {
  CATRSM_EXPECTS(sums.has_size_of(target));
  CATRSM_EXPECTS(target.rank_map().layers() == 1);
  if (sums.rank_map().layers() == 1) {
    move_within_ranks(sums, target, Combine::add);
    return target;
  }

  // A collective needs one contiguous array.
  Distributed<T> total = sums.local.is_dense() ? sums : copy_on(context, sums, sums.distribution);
  if (total.local.empty()) return total;

  // Each entry of the target is on just one layer, so it enters the sum once.
  copy_local_overlap(target, total, Combine::add);

  sum_over_group(context, total.rank_map().replica_group(), total.local.span());
  copy_local_overlap(total, target);
  return total;
}

}  // namespace catrsm::detail
