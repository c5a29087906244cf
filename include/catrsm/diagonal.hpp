#pragma once

// The diagonal of a distributed matrix, as a vector on every rank.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/driver/simple_call.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/detail/movement/grid_groups.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/detail/movement/vector_collectives.hpp>
#include <catrsm/index.hpp>
#include <catrsm/processor_grid.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <span>
#include <vector>

namespace catrsm {

/// Returns the entries (i, i) of a matrix or a triangle. A unit diagonal gives ones.
///
/// All the ranks of the grid must make the call, and all get the whole vector. A rank outside the grid gets
/// an empty one. Throws InvalidArgument on every rank if `a` is an invalid view, or a triangle that is not
/// square.
template <detail::MatrixOrTriangle X>
  requires std::default_initializable<detail::EntryOf<X>>
Eigen::VectorX<detail::EntryOf<X>> diagonal(const X& a) {
  using T = detail::EntryOf<X>;
  Eigen::VectorX<T> all;
  detail::Agreement agreement("diagonal");
  const auto entries = detail::agree_on(agreement, a);
  if (!entries) return all;

  std::vector<T> mine;
  detail::for_each_on_diagonal(*entries, [&](Index, Index row, Index col) {
    mine.push_back(entries->structure.unit ? T(1) : entries->local.value(row, col));
  });
  const detail::Distribution& where = entries->distribution;
  // The group of the whole grid numbers its members column by column.
  const ColumnMajor members{where.rank_map.rows(), where.rank_map.cols()};
  all.resize(std::min(entries->rows(), entries->cols()));
  detail::allgather_vector(
      detail::context_for(a), detail::whole_grid(where.rank_map), mine,
      [&](Index i) { return members.rank(where.rows.owner(i), where.cols.owner(i)); },
      std::span(all.data(), static_cast<std::size_t>(all.size())));
  return all;
}

}  // namespace catrsm
