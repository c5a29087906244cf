#pragma once

// Small matrices, and the panels of a factorization, lie on one line of their grid or on one rank.

#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/mistakes.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>

namespace catrsm::detail {

/// A call's matrices, with its output last. They are on one grid, or on its transpose.
template <class T, std::size_t Count>
using Operands = std::array<Distributed<T>, Count>;

/// Whether one rank holds every entry of them all. None is empty, here or below.
template <class T, std::size_t Count>
bool are_on_one_rank(const Operands<T, Count>& operands) {
  const int holder = operands.front().distribution.sole_holder();
  return holder >= 0 && std::ranges::all_of(operands, [&](const Distributed<T>& a) {
           return a.distribution.sole_holder() == holder;
         });
}

/// This rank's piece, as a whole matrix on a grid of this rank alone.
template <class T>
Distributed<T> own_piece(const Distributed<T>& a) {
  const int me = a.rank_map().my_rank();
  const RankMap alone({1, 1, 1}, me, [me](int, int, int) { return me; });
  return {{{IndexDistribution::whole(a.local.rows()), IndexDistribution::whole(a.local.cols())}, alone},
          a.local,
          a.structure,
          a.storage};
}

/// A row and a column of the first operand's grid. Each is −1 unless it holds every entry of all the
/// operands.
struct HoldingLine {
  int row;
  int col;
};

template <class T, std::size_t Count>
HoldingLine line_holding(const Operands<T, Count>& operands) {
  const Distribution& first = operands.front().distribution;
  HoldingLine line{first.rows.sole_part(), first.cols.sole_part()};
  for (std::size_t i = 1; i < Count && (line.row >= 0 || line.col >= 0); ++i) {
    const Distribution& other = operands[i].distribution;
    const bool on_transposed_grid = other.rank_map != first.rank_map;
    if ((on_transposed_grid ? other.cols : other.rows).sole_part() != line.row) line.row = -1;
    if ((on_transposed_grid ? other.rows : other.cols).sole_part() != line.col) line.col = -1;
  }
  return line;
}

/// The same entries, on the least part of the grid that has them all, unless that is the whole grid.
template <class T, std::size_t Count>
std::optional<Operands<T, Count>> narrowed_to_holders(const Operands<T, Count>& operands) {
  const RankMap& grid = operands.front().rank_map();
  const HoldingLine line = line_holding(operands);
  const int row = line.row;
  const int col = line.col;
  if (row < 0 && col < 0) return std::nullopt;

  const RankMap part({row < 0 ? grid.rows() : 1, col < 0 ? grid.cols() : 1, 1}, grid.my_rank(),
                     [&](int i, int j, int) { return grid.rank(row < 0 ? i : row, col < 0 ? j : col); });
  const auto narrow = [](IndexDistribution& axis, int parts) {
    if (parts < axis.parts()) axis = IndexDistribution::whole(axis.size());
  };
  Operands<T, Count> narrowed = operands;
  for (std::size_t i = 0; i < Count; ++i) {
    Distribution& where = narrowed[i].distribution;
    where.rank_map = where.rank_map == grid ? part : part.transposed();
    narrow(where.rows, where.rank_map.rows());
    narrow(where.cols, where.rank_map.cols());
    if (!part.has_me()) narrowed[i].local = narrowed[i].local.block({}, {});
  }
  return narrowed;
}

/// A matrix as the planner sees it, next to A.
template <class T>
Operand operand_beside(const Distributed<T>& a, const Distributed<T>& other) {
  return {other.distribution, other.rank_map() != a.rank_map()};
}

/// Which ranks a call needs.
enum class Reach {
  each_alone,  ///< it only scales its output
  one_rank,    ///< which holds all its operands
  one_line,    ///< the row or the column of the grid that holds them all
  grid
};

template <class T, std::size_t Count>
Reach reach_of(bool alpha_is_zero, const Operands<T, Count>& operands) {
  if (alpha_is_zero || std::ranges::any_of(operands, &Distributed<T>::empty)) return Reach::each_alone;
  if (are_on_one_rank(operands)) return Reach::one_rank;
  const auto [row, col] = line_holding(operands);
  return row >= 0 || col >= 0 ? Reach::one_line : Reach::grid;
}

}  // namespace catrsm::detail
