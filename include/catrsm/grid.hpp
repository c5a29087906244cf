#pragma once

// The 2D grid of ranks on which a matrix is distributed.
//
//     Grid square{world};                         // All the ranks, as near to square as possible.
//     Grid wide{world, 2, 8};                     // Ranks 0 to 15, row by row.
//     Grid by_columns{world, ColumnMajor{4, 4}};  // Ranks 0 to 15, column by column.

#include <catrsm/butterfly.hpp>
#include <catrsm/collectives.hpp>
#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/arena.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/matrix/grid_checks.hpp>
#include <catrsm/processor_grid.hpp>

#include <any>
#include <memory>
#include <utility>
#include <vector>

namespace catrsm {

/// Ranks of a communicator, arranged in a rectangle, with the collectives that they are to use. As in
/// ScaLAPACK, the rows and columns of the rectangle are called *process rows* and *process columns*.
///
/// Making a grid sends no message, and every rank must give the same arguments. A grid never changes, and
/// copies of it are cheap. It may leave out some ranks of the communicator. On those ranks, its matrices have
/// no entries, and calls on them do nothing.
template <Communicator Comm, Collectives<Comm> Coll = Butterfly>
class Grid {
 public:
  /// Arranges all the ranks of `comm` row by row, in the rectangle that is nearest to square and has no more
  /// rows than columns. For example, 12 ranks make 3 × 4.
  explicit Grid(const Comm& comm, Coll collectives = {})
      : Grid(comm, squarest_row_major(comm.size()), std::move(collectives)) {}

  /// Arranges ranks of `comm` as `ranks` says, which may be a RowMajor, a ColumnMajor or a RankTable. Throws
  /// InvalidArgument unless both sides are positive, and the ranks are distinct and all in the communicator.
  template <ProcessorGrid Ranks>
  Grid(const Comm& comm, const Ranks& ranks, Coll collectives = {}) {
    const int rows = ranks.rows;
    const int cols = ranks.cols;
    detail::check_grid(rows, cols, comm.size());
    const auto rank_at = [&](int row, int col, int) { return ranks.rank(row, col); };
    const detail::RankMap rank_map({rows, cols, 1}, comm.rank(), rank_at);
    std::vector<int> sorted_ranks = rank_map.sorted_ranks();
    detail::check_ranks_of_grid({rows, cols}, sorted_ranks, comm.size());
    state_ =
        std::make_shared<const State>(State{comm, std::move(collectives), rank_map, std::move(sorted_ranks)});
  }

  /// Arranges the first `rows`·`cols` ranks of `comm` row by row. Throws InvalidArgument if a side is not
  /// positive, or if the communicator has too few ranks.
  Grid(const Comm& comm, int rows, int cols, Coll collectives = {})
      : Grid(comm, RowMajor{rows, cols}, std::move(collectives)) {}

  /// Returns the number of process rows.
  int rows() const { return state_->rank_map.rows(); }
  /// Returns the number of process columns.
  int cols() const { return state_->rank_map.cols(); }
  /// Returns the communicator's rank at a place, which must be in the grid. Rows and columns count from 0.
  int rank(int row, int col) const { return state_->rank_map.rank(row, col); }
  /// Returns this rank's process row, or −1 if the rank is outside the grid.
  int my_row() const { return state_->rank_map.my_row(); }
  /// Returns this rank's process column, or −1 if the rank is outside the grid.
  int my_col() const { return state_->rank_map.my_col(); }
  /// Returns the communicator that the grid was made from.
  const Comm& communicator() const { return state_->comm; }

 private:
  friend detail::Access;

  /// What all the copies of a grid share.
  struct State {
    Comm comm;
    Coll collectives;
    detail::RankMap rank_map;
    std::vector<int> sorted_ranks;
    /// This identifies the other library's grid, such as a BLACS context, if this Grid was made from one.
    std::any origin{};
    /// Holding the arena keeps its workspace allocated from one call to the next.
    std::shared_ptr<detail::Arena> arena = detail::Arena::shared();
  };

  /// Makes a grid that is like `model`, but stands for the grid of another library that `origin` identifies.
  Grid(const Grid& model, std::any origin) {
    State state = *model.state_;
    state.origin = std::move(origin);
    state_ = std::make_shared<const State>(std::move(state));
  }

  static RowMajor squarest_row_major(int ranks) {
    const detail::GridShape shape = detail::squarest(ranks);
    return {shape.rows, shape.cols};
  }

  std::shared_ptr<const State> state_;
};

template <Communicator Comm>
Grid(Comm) -> Grid<Comm>;
template <Communicator Comm, Collectives<Comm> Coll>
Grid(Comm, Coll) -> Grid<Comm, Coll>;
template <Communicator Comm, ProcessorGrid Ranks>
Grid(Comm, Ranks) -> Grid<Comm>;
template <Communicator Comm>
Grid(Comm, int, int) -> Grid<Comm>;

namespace detail {

template <class G>
inline constexpr bool is_grid = false;
template <class Comm, class Coll>
inline constexpr bool is_grid<Grid<Comm, Coll>> = true;

}  // namespace detail

/// A Grid with any communicator and any collectives.
template <class G>
concept AnyGrid = detail::is_grid<G>;

}  // namespace catrsm
