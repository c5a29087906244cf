#pragma once

// Gathers the diagonal of a distributed matrix on all the ranks of its grid.

#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/grid_groups.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/detail/movement/vector_collectives.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <span>
#include <vector>

namespace catrsm::detail {

/// Returns the entries (i, i), or ones for a unit diagonal. It is collective over A's grid, which has one
/// layer. A rank outside that grid gets an empty vector.
template <class T, class Context>
std::vector<T> whole_diagonal(const Context& context, const Distributed<T>& a) {
  const Distribution& where = a.distribution;
  if (!where.rank_map.has_me()) return {};
  std::vector<T> mine;
  for_each_on_diagonal(a, [&](Index, Index row, Index col) {
    mine.push_back(a.structure.unit ? T(1) : a.local.value(row, col));
  });
  // The group of the whole grid numbers its members column by column.
  const auto holder_of = [&](Index i) {
    return where.rows.owner(i) + where.cols.owner(i) * where.rank_map.rows();
  };
  std::vector<T> all(std::min(a.rows(), a.cols()), T(0));
  allgather_vector(context, whole_grid(where.rank_map), mine, holder_of, std::span(all));
  return all;
}

}  // namespace catrsm::detail
