// Substitution for a few columns, with the least bookkeeping. None of A moves: whoever holds a tile on the
// diagonal collects its right-hand sides along its row of the grid, solves, and sends the answer down its
// column.
#pragma once

#include <catrsm/algorithms/solve/parameters.hpp>

namespace catrsm::detail {

/// The diagonal, cut where either owner changes, in the order of substitution.
inline List<Range> diagonal_tiles(const Partition& a, Shape shape) {
  List<Range> tiles;
  for (Index i = 0; i < a.rows.size(); i = tiles.back().end)
    tiles.push_back({i, std::min(a.rows.run_end(i), a.cols.run_end(i))});
  if (shape.kind == Shape::upper) std::ranges::reverse(tiles);
  return tiles;
}

/// `sums` are this rank's terms of the right-hand sides, with each row's together. Those of the grid's column
/// `home` become the answer.
template <class T, class Engine>
void sweep_tiles(const Engine& engine, const Distributed<T>& a, const Local<T>& sums, int home) {
  const Axis& rows = a.distribution.rows;
  const Axis& cols = a.distribution.cols;
  const Placement& grid = a.placement();
  const auto& comm = engine.net.comm.plain;
  const Index width = sums.cols();
  const List<Range> tiles = diagonal_tiles(a.distribution, a.shape);
  Index largest = 0;
  for (const Range tile : tiles) largest = std::max(largest, tile.size());
  const Buffer<T> inbox(largest * width * grid.cols());
  const auto slot = [&](Index col, Range tile) {
    return slice(inbox.span(), {col * largest * width, (col * largest + tile.size()) * width});
  };
  const auto mine = [&](Range range) { return rows.held_by(grid.my_row(), range); };
  List<Send<T>> sends;
  List<Receive<T>> receives;
  const auto exchange = [&] {
    if (!sends.empty() || !receives.empty())
      comm.template exchange<T>(sends, receives, Purpose{"a tile's solve"});
    sends.clear();
    receives.clear();
  };
  Local<T> x;
  Range x_cols;
  Range put_off;
  const auto subtract_from = [&](Range held) {
    multiply_add(engine.kernels, minus_one<T>(), a.local.block(held, x_cols), x, sums.block_of_rows(held));
  };

  for (const Range* tile = tiles.begin(); tile != tiles.end(); ++tile) {
    const int row = rows.owner(tile->begin);
    const int col = cols.owner(tile->begin);
    const bool in_row = grid.my_row() == row;
    const bool in_col = grid.my_col() == col;
    const Range held = mine(*tile);
    const Range across = cols.held_by(grid.my_col(), *tile);
    const std::span<T> terms = slice(sums.span(), {held.begin * width, held.end * width});
    if (in_row && in_col) {
      for (int other = 0; other < grid.cols(); ++other) {
        if (other != col) receives.push_back({grid.rank(row, other), slot(other, *tile)});
      }
      exchange();
      for (int other = 0; other < grid.cols(); ++other) {
        if (other != col) add_into(slot(other, *tile), terms);
      }
      apply_triangle<Action::solve>(engine.kernels, a.local.block(held, across), a.shape,
                                    sums.block_of_rows(held));
      for (int hop = 1; hop < grid.rows() && tile + 1 != tiles.end(); ++hop)
        sends.push_back(
            {grid.rank(wrap(row + (a.shape.kind == Shape::lower ? hop : -hop), grid.rows()), col), terms});
      if (col != home) sends.push_back({grid.rank(row, home), terms});
    } else if (in_row) {
      sends.push_back({grid.rank(row, col), terms});
    }
    exchange();
    subtract_from(std::exchange(put_off, {}));

    if (in_row && !in_col && grid.my_col() == home) receives.push_back({grid.rank(row, col), terms});
    if (in_col && !in_row && tile + 1 != tiles.end())
      receives.push_back({grid.rank(row, col), slot(col, *tile)});
    exchange();
    if (!in_col || tile + 1 == tiles.end()) continue;
    // The next tile needs only its own rows, so the others wait until its terms have been sent.
    x = Local<T>::dense((in_row ? terms : slot(col, *tile)).data(), tile->size(), width, sums.row_major);
    x_cols = across;
    subtract_from(mine(tile[1]));
    put_off = mine(a.shape.kind == Shape::lower ? Range{tile[1].end, a.rows()} : Range{0, tile[1].begin});
  }
}

/// B := A⁻¹·B, for a B that is not empty.
template <class T, class Engine>
void solve_tile_by_tile(const Engine& engine, const Distributed<T>& a, const Distributed<T>& b) {
  if (!a.placement().has_me()) return;
  const Distribution& given = b.distribution;
  const bool stays = given.cols.is_in_one_part() && given.rows.matches(a.distribution.rows) &&
                     b.placement() == a.placement();
  const int home = stays ? given.cols.owner(0) : 0;
  const Distribution face{{a.distribution.rows, Axis::whole(b.cols())}, a.placement().permuted(0, 2, 1)};
  const auto sums = Distributed<T>::allocate(face, b.cols() > 1);
  detail::fill(sums.local, T(0));
  stays ? copy_in_common(b, sums) : detail::move(engine.net, b, sums.layer(home));
  sweep_tiles(engine, a, sums.local, home);
  stays ? copy_in_common(sums, b) : detail::move(engine.net, sums.layer(home), b);
}

/// For an A whose axes are both regular.
inline SolvePlan tile_by_tile_plan(const CostModel& model, const SolveProblem& problem) {
  const Partition& a = problem.a;
  const auto [rows, cols] = a.sides();
  const Index size = problem.size();
  const Index width = problem.b.cols.size();
  const auto longest_run = [&](const Axis& axis) {
    return axis.parts() == 1 ? size : std::min(size, std::max(axis.block(), axis.first()));
  };
  const Index tile = std::min(longest_run(a.rows), longest_run(a.cols));
  const bool has_ragged_tiles =
      rows > 1 && cols > 1 && (a.rows.block() != a.cols.block() || a.rows.first() != a.cols.first());
  const Amount tiles = (has_ragged_tiles ? ceil_div(size, a.rows.block()) + ceil_div(size, a.cols.block())
                                         : ceil_div(size, tile));
  const Amount messages = rows + cols - 2 + Amount(cols - 1) / cols;
  // No more than two columns of the grid work at once.
  const Amount columns_each = Amount(size) / std::min(cols, 2);
  Estimate cost = model.send(tiles * messages, messages * size * width) +
                  tiles * apply_triangle_cost(model, Amount(size) / tiles, width) +
                  multiply_add_cost(model, a.rows.most(), columns_each, width, 0.5);
  const Partition sums{a.rows, Axis::whole(width)};
  const Operand& b = problem.b;
  if (b.crossed || !b.cols.is_in_one_part() || !b.rows.matches(a.rows))
    cost += 2 * move_cost(model, b, sums, {rows * cols});

  SolvePlan plan{Algorithm::substitution, {{rows, cols, 1}}, tile, width};
  plan.tile_by_tile = true;
  plan.solve = cost.holding(piece_bytes(model, sums) + model.bytes(Amount(tile) * width * cols));
  return plan;
}

}  // namespace catrsm::detail
