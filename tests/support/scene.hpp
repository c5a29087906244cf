#pragma once

// Random grids, layouts, submatrices and options for a test, all drawn from one seed.

#include "numbers.hpp"
#include "outside_layout.hpp"
#include "world.hpp"

#include <numeric>
#include <utility>
#include <vector>

namespace support {

/// Returns a grid of random shape, with its ranks in one of four orders. One time in five, it has a random
/// number of the ranks, and otherwise all of them.
template <class Comm, class Coll = Butterfly>
Grid<Comm, Coll> random_grid(Dice& dice, const Comm& world, const Coll& collectives = {}) {
  const int ranks = dice.one_in(5) ? dice.between(1, world.size()) : world.size();
  const auto possible_rows = detail::divisors(ranks);
  const int rows = possible_rows[dice.between(0, static_cast<int>(possible_rows.size()) - 1)];
  const int cols = ranks / rows;

  std::vector<int> shuffled_ranks(world.size());
  std::iota(shuffled_ranks.begin(), shuffled_ranks.end(), 0);
  for (int i = 1; i < world.size(); ++i) std::swap(shuffled_ranks[i], shuffled_ranks[dice.between(0, i)]);
  shuffled_ranks.resize(ranks);

  switch (dice.between(0, 3)) {
    case 0:
      return {world, RowMajor{rows, cols}, collectives};
    case 1:
      return {world, ColumnMajor{rows, cols}, collectives};
    case 2:
      return {world, Snake{rows, cols}, collectives};
    default:
      return {world, RankTable{rows, cols, shuffled_ranks}, collectives};
  }
}

/// Returns a number of rows or columns. It is usually at most 50, but sometimes tiny, 0 or up to 150.
inline Index random_size(Dice& dice) {
  if (dice.one_in(6)) return dice.between(0, 3);
  const int largest = dice.one_in(5) ? 150 : 50;
  return dice.between(4, largest);
}

/// Returns options for a grid of `ranks` ranks. Each choice is either forced or left to the planner.
inline Options random_options(Dice& dice, int ranks) {
  Options options;
  options.algorithm = dice.among({Algorithm::automatic, Algorithm::iterative, Algorithm::iterative,
                                  Algorithm::recursive, Algorithm::substitution});
  if (!dice.one_in(3)) options.block = dice.between(1, 60);
  if (dice.one_in(2)) options.inversion_block = dice.between(1, 12);
  if (!dice.one_in(3)) {
    const int rows = dice.between(1, std::min(ranks, 4));
    const int inner = dice.between(1, std::min(ranks / rows, 4));
    const int layers = dice.one_in(4) ? 1 : ranks / rows / inner;
    options.cube = Cube{rows, inner, layers};
  }
  options.guard = !dice.one_in(4);
  // If messages are almost free, the planner spreads even these small problems over many ranks and steps.
  if (dice.one_in(2))
    options.machine = {.per_message = 1e-9, .per_word = 1e-9, .per_flop = 1e-9, .per_copy = 0};
  return options;
}

/// A distributed operand that is a submatrix of a larger random matrix. The entries around it are its frame,
/// which a routine must leave unchanged.
template <class T, class G>
class Embedded {
 public:
  /// Distributes `content` inside its frame. If `tile` is 0, the layout and the position are random.
  /// Otherwise the layout has tile × tile blocks and the submatrix starts at (0, 0), so that such operands
  /// are aligned.
  Embedded(Dice& dice, const G& grid, const Eigen::MatrixX<T>& content, Index tile)
      : top_(tile > 0 ? 0 : dice.between(0, 7)),
        left_(tile > 0 ? 0 : dice.between(0, 7)),
        rows_(content.rows()),
        cols_(content.cols()),
        before_(framed(dice, content)),
        matrix_(distribute(dice, grid, tile)) {}

  MatrixView<T, G> view() { return matrix_.block(top_, left_, rows_, cols_); }

  /// Checks that the frame is unchanged, and returns the submatrix on the root. Every rank must call it.
  Eigen::MatrixX<T> result() const {
    Eigen::MatrixX<T> after = gather(matrix_);
    if (!is_root(matrix_.grid())) return {};
    Eigen::MatrixX<T> content = after.block(top_, left_, rows_, cols_);

    Eigen::MatrixX<T> frame = before_;
    after.block(top_, left_, rows_, cols_).setZero();
    frame.block(top_, left_, rows_, cols_).setZero();
    CHECK(close(after, frame, 0));
    return content;
  }

 private:
  Eigen::MatrixX<T> framed(Dice& dice, const Eigen::MatrixX<T>& content) const {
    const Index rows_below = dice.between(0, 3);
    const Index cols_to_the_right = dice.between(0, 3);
    // There is at least one column, because otherwise Eigen would add an offset to a null pointer.
    const Index all_cols = std::max<Index>(1, left_ + cols_ + cols_to_the_right);
    Eigen::MatrixX<T> all = dice.matrix<T>(top_ + rows_ + rows_below, all_cols);
    all.block(top_, left_, rows_, cols_) = content;
    return all;
  }

  Matrix<T, G> distribute(Dice& dice, const G& grid, Index tile) const {
    if (tile > 0) return scatter(grid, before_, BlockCyclic{tile});
    switch (dice.between(0, 5)) {
      case 0:
        return scatter(grid, before_, Scrambled{dice.between(0, 9)});
      case 1:
        return scatter(grid, before_, Blocked{});
      case 2:
        return scatter(grid, before_);
      default:
        // The block sizes, the process row and column that come first, and the offsets are all random.
        return scatter(
            grid, before_,
            BlockCyclic{dice.between(1, 9), dice.between(1, 9), dice.between(0, grid.rows() - 1),
                        dice.between(0, grid.cols() - 1), dice.between(0, 14), dice.between(0, 14)});
    }
  }

  Index top_;
  Index left_;
  Index rows_;
  Index cols_;
  Eigen::MatrixX<T> before_;  ///< The whole matrix with its frame, as it was distributed.
  Matrix<T, G> matrix_;
};

/// An embedded operand that may be stored as its transpose, and is then passed as a transposed view.
template <class T, class G>
class MaybeTransposed {
 public:
  MaybeTransposed(Dice& dice, const G& grid, const Eigen::MatrixX<T>& content, Index tile, bool transposed)
      : transposed_(transposed), placed_(dice, grid, as_stored(content), tile) {}

  MatrixView<T, G> view() { return transposed_ ? transpose(placed_.view()) : placed_.view(); }
  Eigen::MatrixX<T> result() const { return as_stored(placed_.result()); }

 private:
  Eigen::MatrixX<T> as_stored(const Eigen::MatrixX<T>& a) const {
    return transposed_ ? Eigen::MatrixX<T>(a.transpose()) : a;
  }

  bool transposed_;
  Embedded<T, G> placed_;
};

}  // namespace support
