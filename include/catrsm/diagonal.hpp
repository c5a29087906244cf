#pragma once

#include <catrsm/driver/unplanned.hpp>
#include <catrsm/movement/collect.hpp>

#include <Eigen/Core>

namespace catrsm {

/// The entries (i, i) of a matrix or a triangle.
///
/// Collective over the grid, all of which gets them; elsewhere there are none. Throws InvalidArgument on
/// every rank.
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
    mine.push_back(entries->shape.unit ? T(1) : entries->local.value(row, col));
  });
  const detail::Distribution& where = entries->distribution;
  const ColumnMajor members{where.placement.rows(), where.placement.cols()};
  all.resize(std::min(entries->rows(), entries->cols()));
  detail::collect(
      detail::network_for(a), detail::whole_grid(where.placement), mine,
      [&](Index i) { return members.rank(where.rows.owner(i), where.cols.owner(i)); },
      std::span(all.data(), static_cast<std::size_t>(all.size())));
  return all;
}

}  // namespace catrsm
