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

/// One rank's products with the part of X that it knows. They follow A's memory: down all the later rows for
/// each new tile of X, or if A is stored by rows, along the rank's next tile of rows alone.
template <class T, class Kernels>
class TileProducts {
 public:
  TileProducts(const Kernels& kernels, const Local<T>& a, const Local<T>& sums)
      : kernels_(kernels), a_(a), sums_(sums), x_(a.cols() * sums.cols()) {}

  /// Room for the rows of X that go with these columns, to be filled before the next product.
  std::span<T> learn(Range cols) {
    fresh_ = cols;
    known_ =
        known_.empty() ? cols : Range{std::min(known_.begin, cols.begin), std::max(known_.end, cols.end)};
    return slice(x_.span(), {cols.begin * sums_.cols(), cols.end * sums_.cols()});
  }

  /// Completes the sums of the tile whose turn it is.
  void complete(Range tile) {
    subtract_from(tile);
    if (a_.row_major) fresh_ = known_;
  }

  /// Does what could wait until that tile's messages had gone.
  void catch_up(Range next_tile, Range all_later) {
    subtract_from(a_.row_major ? next_tile : all_later);
    fresh_ = {};
  }

 private:
  void subtract_from(Range rows) const {
    const Local<T> x = Local<T>::dense(x_.data(), a_.cols(), sums_.cols(), sums_.row_major);
    multiply_add(kernels_, minus_one<T>(), a_.block(rows, fresh_), x.block_of_rows(fresh_),
                 sums_.block_of_rows(rows));
  }

  const Kernels& kernels_;
  Local<T> a_;
  Local<T> sums_;
  Buffer<T> x_;
  Range known_;
  Range fresh_;  ///< known, and not yet subtracted
};

/// `shared_sums` has this rank's terms of the right-hand sides, with each row's together. Those of the grid's
/// column `home` become the answer.
template <class T, class Engine>
void sweep_tiles(const Engine& engine, const Distributed<T>& a, const Distributed<T>& shared_sums, int home) {
  const Local<T>& sums = shared_sums.local;
  const Axis& rows = a.distribution.rows;
  const Axis& cols = a.distribution.cols;
  const Placement& grid = a.placement();
  const auto& comm = engine.net.comm.plain;
  const Purpose why{"a tile's solve"};
  const bool downwards = a.shape.kind == Shape::lower;
  const Index width = sums.cols();
  const List<Range> tiles = diagonal_tiles(a.distribution, a.shape);
  const auto mine = [&](Range range) { return rows.held_by(grid.my_row(), range); };
  const auto is_in_my_row = [&](Range tile) { return rows.owner(tile.begin) == grid.my_row(); };
  const Buffer<T> inbox(std::ranges::max(tiles, {}, &Range::size).size() * width * (grid.cols() - 1));
  TileProducts products(engine.kernels, a.local, sums);
  List<Send<T>> sends;
  List<Receive<T>> receives;

  // Even a short send may last until its receiver is free, so no rank waits for one before it has to.
  std::optional<Transfer<T, typename Engine::Network::Plain>> sending;
  const auto finish_sending = [&] {
    if (sending) sending->finish(nullptr);
    sending.reset();
  };

  for (const Range *tile = tiles.begin(), *my_next = tile; tile != tiles.end(); ++tile) {
    const int row = rows.owner(tile->begin);
    const int col = cols.owner(tile->begin);
    const bool in_row = grid.my_row() == row;
    const bool in_col = grid.my_col() == col;
    const bool is_last = tile + 1 == tiles.end();
    const Range held = mine(*tile);
    const Range across = cols.held_by(grid.my_col(), *tile);
    const std::span<T> terms = slice(sums.span(), {held.begin * width, held.end * width});
    sends.clear();
    receives.clear();

    if (in_row) products.complete(held);
    if (in_row && in_col) {
      for (int other = 0; other < grid.cols(); ++other) {
        const Index first = std::ssize(receives) * std::ssize(terms);
        if (other != col)
          receives.push_back(
              {grid.rank(row, other), slice(inbox.span(), {first, first + std::ssize(terms)})});
      }
      if (!receives.empty())
        comm.exchange(std::span<const Send<T>>{}, std::span<const Receive<T>>(receives), why);
      for (const Receive<T>& theirs : receives) add_into(theirs.data, terms);
      apply_triangle<Action::solve>(engine.kernels, a.local.block(held, across), a.shape,
                                    sums.block_of_rows(held));
      for (int hop = 1; hop < grid.rows() && !is_last; ++hop)
        sends.push_back({grid.rank(wrap(row + (downwards ? hop : -hop), grid.rows()), col), terms});
      if (col != home) sends.push_back({grid.rank(row, home), terms});
    } else if (in_row) {
      sends.push_back({grid.rank(row, col), terms});
    }
    if (!sends.empty()) {
      finish_sending();
      sending.emplace(comm, sends, std::span<const Receive<T>>{}, why, shared_sums.storage);
    }

    if (my_next <= tile) my_next = std::ranges::find_if(tile + 1, tiles.end(), is_in_my_row);
    products.catch_up(my_next == tiles.end() ? Range{} : mine(*my_next),
                      mine(downwards ? Range{tile->end, a.rows()} : Range{0, tile->begin}));

    if (in_row && in_col) {
      copy_into(terms, products.learn(across));
    } else if (in_col && !is_last) {
      catrsm::receive(comm, grid.rank(row, col), products.learn(across), why);
    } else if (in_row && grid.my_col() == home) {
      finish_sending();
      catrsm::receive(comm, grid.rank(row, col), terms, why);
    }
  }
  finish_sending();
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
  sweep_tiles(engine, a, sums, home);
  stays ? copy_in_common(sums, b) : detail::move(engine.net, sums.layer(home), b);
}

/// For an A whose axes are both regular, on several ranks.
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
  // Steps run as a pipeline. About half of a row's terms are early, and an answer goes to the next row first,
  // so only the last tile's way down its column counts in full.
  const Amount along = Amount(cols - 1) * (Amount(rows + 1) / (2 * rows) + Amount(1) / cols);
  const Amount down = rows > 1 ? Amount(std::min(rows, 4)) / 2 : 0;
  const Amount messages = tiles * std::max(along, down) + std::max(0, rows - 2);
  const Amount each = Amount(size) / tiles;
  // No more than two columns of the grid work at once, and all wait for the next tile's own product.
  const Amount columns_each = Amount(size) / std::min(cols, 2);
  const Amount waited_for = tiles * (rows * cols - 2) / (rows * cols);
  Estimate cost = model.send(messages, messages * each * width) +
                  tiles * apply_triangle_cost(model, each, width) +
                  waited_for * multiply_add_cost(model, each, each, width) +
                  multiply_add_cost(model, a.rows.most(), columns_each, width, 0.5);
  const Partition sums{a.rows, Axis::whole(width)};
  const Operand& b = problem.b;
  if (b.crossed || !b.cols.is_in_one_part() || !b.rows.matches(a.rows))
    cost += 2 * move_cost(model, b, sums, {rows * cols});

  SolvePlan plan{Algorithm::substitution, {{rows, cols, 1}}, tile, width};
  plan.tile_by_tile = true;
  plan.solve =
      cost.holding(piece_bytes(model, sums) + model.bytes((Amount(tile) * cols + a.cols.most()) * width));
  return plan;
}

}  // namespace catrsm::detail
