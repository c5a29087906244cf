#pragma once

// A solve of L·X = B for a few right-hand sides, by substitution, in which none of L moves.
//
// L stays on the caller's 2D grid. A tile is a diagonal block that lies on one rank, its owner. Rank (r, c)
// holds L[r, c], its own terms B̄ of the rows B[r], and as much of X[c] as is known so far. One column of
// the grid is called home. Its ranks start with B as their terms, and end with X. The others start at zero.
//
//     for each tile S, whose owner is rank (r, c):
//     1       the ranks (r, ∘) complete their terms B̄(S)                  local
//     2       they send them to the owner, which adds them up             along a row of the grid
//     3       the owner solves L(S, S)·X(S) = B(S)                        local
//     4       it sends X(S) to the ranks (∘, c), and to (r, home)         down a column of the grid
//     5       the ranks (∘, c) subtract L(T, S)·X(S) from later rows T    local
//
// All messages go from one rank to another, and no rank waits for a tile that it has no part in. So several
// tiles are in progress at once, as in a pipeline. Line 5 of a tile is put off until the messages of the next
// tile have been started, except for what that tile itself needs.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/transfer.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/spans.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/detail/local_steps/tile_products.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <iterator>
#include <memory>
#include <optional>
#include <span>
#include <utility>

namespace catrsm::detail {

/// Returns the tiles, in the order of substitution. The diagonal is cut wherever its owner changes.
inline List<Range> diagonal_tiles(const Partition& L, Structure structure) {
  List<Range> tiles;
  for (Index i = 0; i < L.rows.size(); i = tiles.back().end)
    tiles.push_back({i, std::min(L.rows.run_end(i), L.cols.run_end(i))});
  if (structure.kind == Structure::upper) std::ranges::reverse(tiles);
  return tiles;
}

/// One rank's messages in the pipeline. The rank does not wait for a send until it has another to start, or
/// needs the memory back, because even a short send may last until its receiver is free.
template <class T, class Comm>
class PipelineMessages {
 public:
  /// All that is sent lies in `memory`. No message has more than `most_entries` entries.
  PipelineMessages(const Comm& comm, const RankMap& grid, Index most_entries,
                   std::shared_ptr<const void> memory)
      : comm_(comm), grid_(grid), inbox_(most_entries * (grid.cols() - 1)), memory_(std::move(memory)) {}

  /// Starts sending the same entries to each of these ranks.
  void start_sending(std::span<const T> entries, const List<int>& ranks) {
    if (ranks.empty()) return;
    List<Send<T>> sends;
    for (const int rank : ranks) sends.push_back({rank, entries});
    finish_sending();
    sending_.emplace(comm_, sends, std::span<const Receive<T>>{}, purpose_, memory_);
  }

  void finish_sending() {
    if (sending_) sending_->finish(nullptr);
    sending_.reset();
  }

  void receive_from(int rank, std::span<T> entries) const { catrsm::receive(comm_, rank, entries, purpose_); }

  /// Receives the terms of all the other ranks in this one's row, and adds them to its own.
  void add_terms_of_my_row(std::span<T> terms) const {
    const Index size = std::ssize(terms);
    List<Receive<T>> receives;
    for (int col = 0; col < grid_.cols(); ++col) {
      if (col == grid_.my_col()) continue;
      const Index first = std::ssize(receives) * size;
      receives.push_back({grid_.rank(grid_.my_row(), col), slice(inbox_.span(), {first, first + size})});
    }
    if (receives.empty()) return;
    comm_.exchange(std::span<const Send<T>>{}, std::span<const Receive<T>>(receives), purpose_);
    for (const Receive<T>& theirs : receives) add_into(theirs.data, terms);
  }

 private:
  const Comm& comm_;
  const RankMap& grid_;
  Purpose purpose_{"a tile's solve"};
  Buffer<T> inbox_;
  std::shared_ptr<const void> memory_;
  std::optional<Transfer<T, Comm>> sending_;
};

/// Returns the other ranks of this one's column, in the order in which their own tiles will come.
inline List<int> rest_of_my_column(const RankMap& grid, Structure structure) {
  const int direction = structure.kind == Structure::lower ? 1 : -1;
  List<int> ranks;
  for (int hop = 1; hop < grid.rows(); ++hop)
    ranks.push_back(grid.rank(wrap(grid.my_row() + direction * hop, grid.rows()), grid.my_col()));
  return ranks;
}

/// Lines 1 to 5. `B_bar` has this rank's terms, with those of each row next to each other in memory. On the
/// column `home` of the grid, they become the answer.
template <class T, class Context>
void run_pipeline(const Context& context, const Distributed<T>& L, const Distributed<T>& B_bar, int home) {
  const IndexDistribution& rows = L.distribution.rows;
  const IndexDistribution& cols = L.distribution.cols;
  const RankMap& grid = L.rank_map();
  CATRSM_EXPECTS(grid.has_me() && home >= 0 && home < grid.cols());
  const Index width = B_bar.local.cols();
  const List<Range> tiles = diagonal_tiles(L.distribution, L.structure);
  const auto my_rows_in = [&](Range range) { return rows.held_by(grid.my_row(), range); };
  const auto is_in_my_row = [&](Range tile) { return rows.owner(tile.begin) == grid.my_row(); };

  const Index longest_tile = std::ranges::max(tiles, {}, &Range::size).size();
  PipelineMessages<T, typename Context::Backend> messages(context.comm, grid, longest_tile * width,
                                                          B_bar.storage);
  TileProducts products(context.local, L.local, B_bar.local);

  const Range* my_next_tile = tiles.begin();
  for (const Range* tile = tiles.begin(); tile != tiles.end(); ++tile) {
    const Range S = *tile;
    const Range later = L.structure.kind == Structure::lower ? Range{S.end, L.rows()} : Range{0, S.begin};
    const int owner = grid.rank(rows.owner(S.begin), cols.owner(S.begin));
    const bool is_owner = owner == grid.my_rank();
    const bool in_its_row = is_in_my_row(S);
    const bool in_its_column = cols.owner(S.begin) == grid.my_col();
    const Range my_rows = my_rows_in(S);
    const Range my_cols = cols.held_by(grid.my_col(), S);
    const std::span<T> terms = slice(B_bar.local.span(), {my_rows.begin * width, my_rows.end * width});

    if (in_its_row) products.complete(my_rows);                           // line 1
    if (in_its_row && !is_owner) messages.start_sending(terms, {owner});  // line 2
    if (is_owner) {
      messages.add_terms_of_my_row(terms);  // line 2
      apply_triangle<Action::solve>(context.local, L.local.block(my_rows, my_cols), L.structure,
                                    B_bar.local.block_of_rows(my_rows));  // line 3
      List<int> receivers = later.empty() ? List<int>{} : rest_of_my_column(grid, L.structure);
      if (grid.my_col() != home) receivers.push_back(grid.rank(grid.my_row(), home));
      messages.start_sending(terms, receivers);  // line 4
    }

    if (my_next_tile <= tile) my_next_tile = std::ranges::find_if(tile + 1, tiles.end(), is_in_my_row);
    const Range my_next_rows = my_next_tile == tiles.end() ? Range{} : my_rows_in(*my_next_tile);
    products.catch_up(my_next_rows, my_rows_in(later));  // line 5, of the tile before

    if (is_owner) {
      copy_into(terms, products.room_for_answer(my_cols));
    } else if (in_its_column && !later.empty()) {
      messages.receive_from(owner, products.room_for_answer(my_cols));  // line 4
    } else if (in_its_row && grid.my_col() == home) {
      messages.finish_sending();            // The answer overwrites the terms that line 2 sent.
      messages.receive_from(owner, terms);  // line 4
    }
  }
  messages.finish_sending();
}

/// Computes B := L⁻¹·B, a panel at a time.
template <class T, class Context>
void pipelined_trsm(const Context& context, const PipelinedPlan& plan, const Distributed<T>& L,
                    const Distributed<T>& B) {
  CATRSM_EXPECTS(L.cols() == B.rows() && plan.width > 0);
  if (!L.rank_map().has_me()) return;
  for (const Range columns : blocks_of(B.cols(), plan.width)) {
    const Distributed<T> panel = B.block_of_cols(columns);
    // On this face, each column of the grid is a layer, with its own terms of all the rows.
    const Distribution face{{L.distribution.rows, IndexDistribution::whole(panel.cols())},
                            L.rank_map().permuted(CubeSide::x, CubeSide::z, CubeSide::y)};
    const MemoryOrder order = panel.cols() > 1 ? MemoryOrder::by_rows : MemoryOrder::by_columns;
    const auto B_bar = Distributed<T>::zeros(face, order);

    const Distribution& given = panel.distribution;
    const bool is_on_one_column = given.cols.is_in_one_part() && given.rows.matches(L.distribution.rows) &&
                                  panel.rank_map() == L.rank_map();
    if (is_on_one_column) {
      copy_local_overlap(panel, B_bar);
      run_pipeline(context, L, B_bar, given.cols.owner(0));
      copy_local_overlap(B_bar, panel);
    } else {
      constexpr int home = 0;
      detail::move(context, panel, B_bar.layer(home));
      run_pipeline(context, L, B_bar, home);
      detail::move(context, B_bar.layer(home), panel);
    }
  }
}

}  // namespace catrsm::detail
