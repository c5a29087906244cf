// Vectors that every rank is to have whole.
#pragma once

#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// All the ranks, column by column.
inline Group whole_grid(const RankMap& grid) { return {grid.ranks(), grid.my_rank()}; }

/// The ranks of this one's row, by their columns.
inline Group my_row_of(const RankMap& grid) {
  std::vector<int> ranks(grid.cols());
  for (int col = 0; col < grid.cols(); ++col) ranks[col] = grid.rank(grid.my_row(), col);
  return {std::move(ranks), grid.my_rank()};
}

inline Group my_column_of(const RankMap& grid) { return my_row_of(grid.transposed()); }

/// Fills `all` on every member. Entry i comes from member `holder(i)`, which has it in order among `mine`.
template <class T, class Context, class Holder>
void collect(const Context& context, const Group& group, const std::vector<T>& mine, Holder holder,
             std::span<T> all) {
  std::vector<Index> sizes(group.size());
  for (Index i = 0; i < std::ssize(all); ++i) ++sizes[holder(i)];
  const Pieces pieces(sizes);
  std::vector<T> by_holder(all.size(), T(0));
  std::ranges::copy(mine, by_holder.begin() + pieces.offset(group.me()));
  if (!all.empty())
    context.collectives.allgather(context.comm_for_collectives(), group, std::span(by_holder), pieces);
  std::vector<Index> next = pieces.offsets();
  for (Index i = 0; i < std::ssize(all); ++i) all[i] = by_holder[next[holder(i)]++];
}

/// Sums over the members. Each sum is made on one of them, so all get the same bits.
template <class T, class Context>
void sum_everywhere(const Context& context, const Group& group, std::span<T> terms) {
  if (terms.empty()) return;
  const Pieces pieces = Pieces::even(std::ssize(terms), group.size());
  context.collectives.reduce_scatter(context.comm_for_collectives(), group, terms, pieces);
  context.collectives.allgather(context.comm_for_collectives(), group, terms, pieces);
}

}  // namespace catrsm::detail
