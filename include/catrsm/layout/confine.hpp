#pragma once

// Small matrices, and the panels of a factorization, lie on one line of their grid or on one rank.

#include <algorithm>
#include <catrsm/layout/distributed.hpp>

#include <array>
#include <optional>

namespace catrsm::detail {

/// Matrices on one grid, or on its transpose, none of them empty.
template <class T, std::size_t Count>
using Operands = std::array<Distributed<T>, Count>;

/// The one of several parts that holds the whole of an axis, or −1.
inline int sole_part(const Axis& axis) {
  return axis.parts() > 1 && axis.is_in_one_part() ? axis.owner(0) : -1;
}

/// Whether one rank holds every entry of them all.
template <class T, std::size_t Count>
bool are_on_one_rank(const Operands<T, Count>& operands) {
  const int holder = operands.front().distribution.sole_holder();
  return holder >= 0 && std::ranges::all_of(operands, [&](const Distributed<T>& a) {
           return a.distribution.sole_holder() == holder;
         });
}

/// This rank's piece, as a whole matrix on a grid of this rank alone.
template <class T>
Distributed<T> own_piece(const Distributed<T>& a, const Placement& alone) {
  return {{{Axis::whole(a.local.rows), Axis::whole(a.local.cols)}, alone}, a.local, a.shape, a.storage};
}

/// The same entries, on the least part of the grid that has them all, unless that is the whole grid.
template <class T, std::size_t Count>
std::optional<Operands<T, Count>> confined(const Operands<T, Count>& operands) {
  const Placement& grid = operands.front().placement();
  int row = sole_part(operands.front().distribution.rows);
  int col = sole_part(operands.front().distribution.cols);
  std::array<bool, Count> crossed{};
  for (std::size_t i = 1; i < Count; ++i) {
    const Distribution& other = operands[i].distribution;
    crossed[i] = other.placement != grid;
    if (sole_part(crossed[i] ? other.cols : other.rows) != row) row = -1;
    if (sole_part(crossed[i] ? other.rows : other.cols) != col) col = -1;
  }
  if (row < 0 && col < 0) return std::nullopt;

  const Placement part({row < 0 ? grid.rows() : 1, col < 0 ? grid.cols() : 1, 1}, grid.my_rank(),
                       [&](int i, int j, int) { return grid.rank(row < 0 ? i : row, col < 0 ? j : col); });
  const auto narrow = [](Axis& axis, int parts) {
    if (parts < axis.parts()) axis = Axis::whole(axis.size());
  };
  Operands<T, Count> narrowed = operands;
  for (std::size_t i = 0; i < Count; ++i) {
    Distribution& home = narrowed[i].distribution;
    home.placement = crossed[i] ? part.transposed() : part;
    narrow(home.rows, home.placement.rows());
    narrow(home.cols, home.placement.cols());
    if (!part.has_me()) narrowed[i].local = narrowed[i].local.block({}, {});
  }
  return narrowed;
}

}  // namespace catrsm::detail
