#pragma once

// `move` takes a matrix from one distribution to another. Every Transpose, Scatter, Gather and AllToAll in
// the paper's algorithms is a call of it, and so is every change of layout or of grid.
//
//   Before: each stored entry (i, j) is on the rank that the source's distribution names.
//   After:  it is also on the rank that the target's distribution names. The source is unchanged.
//
// For example, on a 2 × 2 grid with a cyclic layout, move(context, a.transposed(), b) sets B := Aᵀ. The
// ranks at (0, 1) and (1, 0) exchange one message, and the other two copy within their own memory.
//
// The functions here are collective: every rank that holds a piece at either end must call them. Their
// `context` is a CallContext, which holds the communicator and the collectives. A call of `move` is written
// `detail::move`, so that argument-dependent lookup does not bring in std::move.

#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/detail/movement/pending_redistribution.hpp>

namespace catrsm::detail {

/// Copies or adds the stored entries of each source to its target, all in one exchange of messages.
///
/// A target has the size of its source. It is not replicated, unless the source has the same distribution.
/// Its entries outside the source's structure are not touched. A source that is its own target is left as
/// it is, even with Combine::add.
template <class T, class Context>
void move(const Context& context, const Batch<T>& sources, const Batch<T>& targets,
          Combine combine = Combine::replace) {
  PendingRedistribution<T, Context>(context, sources, targets, combine).finish(context);
}

/// Does the same for one matrix.
template <class T, class Context>
void move(const Context& context, const Distributed<T>& source, const Distributed<T>& target,
          Combine combine = Combine::replace) {
  if (source.has_distribution(target.distribution)) return move_within_ranks(source, target, combine);
  detail::move(context, Batch<T>{source}, Batch<T>{target}, combine);
}

/// Returns a new copy of `source` on a distribution, with the same structure and memory order. The copy
/// counts as workspace for as long as it lives.
template <class T, class Context>
Distributed<T> copy_on(const Context& context, const Distributed<T>& source,
                       const Distribution& distribution) {
  Distributed<T> copy = source.uninitialized_on(distribution);
  detail::move(context, source, copy);
  return copy;
}

/// Returns `source` itself if it has this distribution already, and otherwise a copy that has.
template <class T, class Context>
Distributed<T> redistributed(const Context& context, const Distributed<T>& source,
                             const Distribution& distribution) {
  return source.has_distribution(distribution) ? source : copy_on(context, source, distribution);
}

}  // namespace catrsm::detail
