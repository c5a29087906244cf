// Substitution for a few columns, with the least bookkeeping. None of A moves: whoever holds a tile on the
// diagonal collects its right-hand sides along its row of the grid, solves, and sends the answer down its
// column.
#pragma once

#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/transfer.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/small_triangle.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <iterator>
#include <optional>
#include <span>

namespace catrsm::detail {

/// The diagonal, cut where either owner changes, in the order of substitution.
inline List<Range> diagonal_tiles(const Partition& a, Structure structure) {
  List<Range> tiles;
  for (Index i = 0; i < a.rows.size(); i = tiles.back().end)
    tiles.push_back({i, std::min(a.rows.run_end(i), a.cols.run_end(i))});
  if (structure.kind == Structure::upper) std::ranges::reverse(tiles);
  return tiles;
}

/// One rank's products with the part of X that it knows. They follow A's memory: down all the later rows for
/// each new tile of X, or if A is stored by rows, along the rank's next tile of rows alone.
template <class T, class Kernels>
class TileProducts {
 public:
  TileProducts(const LocalContext<Kernels>& context, const LocalMatrix<T>& a, const LocalMatrix<T>& sums)
      : context_(context), a_(a), sums_(sums), x_(a.cols() * sums.cols()) {}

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
    const LocalMatrix<T> x = LocalMatrix<T>::dense(x_.data(), a_.cols(), sums_.cols(), sums_.order());
    multiply_add(context_, minus_one<T>(), a_.block(rows, fresh_), x.block_of_rows(fresh_),
                 sums_.block_of_rows(rows));
  }

  const LocalContext<Kernels>& context_;
  LocalMatrix<T> a_;
  LocalMatrix<T> sums_;
  Buffer<T> x_;
  Range known_;
  Range fresh_;  ///< known, and not yet subtracted
};

/// `shared_sums` has this rank's terms of the right-hand sides, with each row's together. Those of the grid's
/// column `home` become the answer.
template <class T, class Context>
void sweep_tiles(const Context& context, const Distributed<T>& a, const Distributed<T>& shared_sums,
                 int home) {
  const LocalMatrix<T>& sums = shared_sums.local;
  const IndexDistribution& rows = a.distribution.rows;
  const IndexDistribution& cols = a.distribution.cols;
  const RankMap& grid = a.rank_map();
  const auto& comm = context.comm;
  const Purpose why{"a tile's solve"};
  const bool downwards = a.structure.kind == Structure::lower;
  const Index width = sums.cols();
  const List<Range> tiles = diagonal_tiles(a.distribution, a.structure);
  const auto mine = [&](Range range) { return rows.held_by(grid.my_row(), range); };
  const auto is_in_my_row = [&](Range tile) { return rows.owner(tile.begin) == grid.my_row(); };
  const Buffer<T> inbox(std::ranges::max(tiles, {}, &Range::size).size() * width * (grid.cols() - 1));
  TileProducts products(context.local, a.local, sums);
  List<Send<T>> sends;
  List<Receive<T>> receives;

  // Even a short send may last until its receiver is free, so no rank waits for one before it has to.
  std::optional<Transfer<T, typename Context::Backend>> sending;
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
      apply_triangle<Action::solve>(context.local, a.local.block(held, across), a.structure,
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
template <class T, class Context>
void solve_tile_by_tile(const Context& context, const Distributed<T>& a, const Distributed<T>& b) {
  if (!a.rank_map().has_me()) return;
  const Distribution& given = b.distribution;
  const bool stays =
      given.cols.is_in_one_part() && given.rows.matches(a.distribution.rows) && b.rank_map() == a.rank_map();
  const int home = stays ? given.cols.owner(0) : 0;
  const Distribution face{{a.distribution.rows, IndexDistribution::whole(b.cols())},
                          a.rank_map().permuted(0, 2, 1)};
  const auto sums =
      Distributed<T>::allocate(face, b.cols() > 1 ? MemoryOrder::by_rows : MemoryOrder::by_columns);
  detail::fill(sums.local, T(0));
  stays ? copy_local_overlap(b, sums) : detail::move(context, b, sums.layer(home));
  sweep_tiles(context, a, sums, home);
  stays ? copy_local_overlap(sums, b) : detail::move(context, sums.layer(home), b);
}

}  // namespace catrsm::detail
