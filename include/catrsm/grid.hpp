#pragma once

#include <catrsm/butterfly.hpp>
#include <catrsm/collectives.hpp>
#include <catrsm/communicator.hpp>
#include <catrsm/cube.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/arena.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/error.hpp>
#include <catrsm/processor_grid.hpp>

#include <algorithm>
#include <any>
#include <memory>
#include <utility>
#include <vector>

namespace catrsm {
namespace detail {

inline void check_grid(int rows, int cols, int ranks) {
  if (rows < 1 || cols < 1 || rows > ranks / cols)
    throw InvalidArgument(text("a ", rows, " x ", cols, " grid cannot be made of ", ranks, " ranks"));
}

}  // namespace detail

/// Ranks of a communicator, arranged in a rectangle, with the collectives that they are to use. Making one
/// sends no message, and copies are cheap. On a rank outside the rectangle, calls on its matrices do nothing.
template <Communicator Comm, Collectives<Comm> Coll = Butterfly>
class Grid {
 public:
  /// All the ranks, as near to square as they go.
  explicit Grid(const Comm& comm, Coll collectives = {})
      : Grid(comm, squarest(comm.size()), std::move(collectives)) {}

  /// Throws InvalidArgument unless the ranks are distinct and all in the communicator.
  template <ProcessorGrid Ranks>
  Grid(const Comm& comm, const Ranks& ranks, Coll collectives = {}) {
    const int rows = ranks.rows;
    const int cols = ranks.cols;
    detail::check_grid(rows, cols, comm.size());
    const detail::RankMap rank_map({rows, cols, 1}, comm.rank(),
                                   [&](int row, int col, int) { return ranks.rank(row, col); });
    std::vector<int> sorted = rank_map.sorted_ranks();
    if (sorted.front() < 0 || sorted.back() >= comm.size() ||
        std::ranges::adjacent_find(sorted) != sorted.end()) {
      throw InvalidArgument(detail::text("a ", rows, " x ", cols, " grid needs ", rows * cols,
                                         " different ranks, each from 0 to ", comm.size() - 1));
    }
    state_ = std::make_shared<const State>(State{comm, std::move(collectives), rank_map, std::move(sorted)});
  }

  /// The first `rows`·`cols` ranks, row by row. Throws InvalidArgument if the communicator has fewer.
  Grid(const Comm& comm, int rows, int cols, Coll collectives = {})
      : Grid(comm, RowMajor{rows, cols}, std::move(collectives)) {}

  /// The sides of the rectangle.
  int rows() const { return state_->rank_map.rows(); }
  int cols() const { return state_->rank_map.cols(); }
  /// The rank at a place, which must be in the grid.
  int rank(int row, int col) const { return state_->rank_map.rank(row, col); }
  /// This rank's row, or −1 if it is outside the grid.
  int my_row() const { return state_->rank_map.my_row(); }
  /// This rank's column, or −1 if it is outside the grid.
  int my_col() const { return state_->rank_map.my_col(); }
  /// The communicator that the ranks belong to.
  const Comm& communicator() const { return state_->comm; }

 private:
  friend detail::Access;

  struct State {
    Comm comm;
    Coll collectives;
    detail::RankMap rank_map;
    std::vector<int> sorted_ranks;
    std::any origin{};  ///< If the grid stands for one of another library's, this says which.
    std::shared_ptr<detail::Arena> arena = detail::Arena::shared();
  };

  Grid(const Grid& model, std::any origin) {
    State state = *model.state_;
    state.origin = std::move(origin);
    state_ = std::make_shared<const State>(std::move(state));
  }

  static RowMajor squarest(int ranks) {
    const auto [rows, cols] = detail::squarest(ranks);
    return {rows, cols};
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

/// A Grid, of any communicator and collectives.
template <class G>
concept AnyGrid = detail::is_grid<G>;

}  // namespace catrsm
