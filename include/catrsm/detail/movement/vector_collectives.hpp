#pragma once

// Collectives on plain vectors, such as a diagonal or the norms of columns, which leave the whole result on
// every member of a group.

#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <iterator>
#include <span>
#include <vector>

namespace catrsm::detail {

/// Gathers a vector into `all` on every member of the group.
///
/// Entry i starts on member `holder_of(i)`. Each member passes the entries that it holds in `mine`, by
/// increasing i.
template <class T, class Context, class HolderOf>
void allgather_vector(const Context& context, const Group& group, const std::vector<T>& mine,
                      HolderOf holder_of, std::span<T> all) {
  std::vector<Index> counts(group.size());
  for (Index i = 0; i < std::ssize(all); ++i) ++counts[holder_of(i)];
  const Pieces pieces(counts);
  CATRSM_EXPECTS(is_dry<T> || std::ssize(mine) == pieces.size(group.me()));

  // The allgather needs each member's entries side by side.
  std::vector<T> by_holder(all.size(), T(0));
  std::ranges::copy(mine, by_holder.begin() + pieces.offset(group.me()));
  if (!all.empty())
    context.collectives.allgather(context.comm_for_collectives(), group, std::span(by_holder), pieces);

  std::vector<Index> next_of_holder = pieces.offsets();
  for (Index i = 0; i < std::ssize(all); ++i) {
    Index& next = next_of_holder[holder_of(i)];
    all[i] = by_holder[next];
    ++next;
  }
}

/// Replaces each of `terms` by its sum over the members. Each sum is computed on one member and copied to
/// the others, so all get the same bits.
template <class T, class Context>
void sum_everywhere(const Context& context, const Group& group, std::span<T> terms) {
  if (terms.empty()) return;
  const Pieces pieces = Pieces::even(std::ssize(terms), group.size());
  context.collectives.reduce_scatter(context.comm_for_collectives(), group, terms, pieces);
  context.collectives.allgather(context.comm_for_collectives(), group, terms, pieces);
}

}  // namespace catrsm::detail
