#pragma once

// Random grids, layouts, submatrices and options, all from one seed.

#include "numbers.hpp"
#include "outside_layout.hpp"
#include "world.hpp"

#include <numeric>
#include <utility>
#include <vector>

namespace support {

/// A grid on some of the ranks, through any model of the concept.
template <class Comm, class Coll = Butterfly>
Grid<Comm, Coll> random_grid(Dice& dice, const Comm& world, const Coll& collectives = {}) {
  const int ranks = dice.one_in(5) ? dice.between(1, world.size()) : world.size();
  const auto sides = detail::divisors(ranks);
  const int rows = sides[dice.between(0, static_cast<int>(sides.size()) - 1)];
  const int cols = ranks / rows;
  std::vector<int> table(world.size());
  std::iota(table.begin(), table.end(), 0);
  for (int i = 1; i < world.size(); ++i) std::swap(table[i], table[dice.between(0, i)]);
  table.resize(ranks);
  switch (dice.between(0, 3)) {
    case 0:
      return {world, RowMajor{rows, cols}, collectives};
    case 1:
      return {world, ColumnMajor{rows, cols}, collectives};
    case 2:
      return {world, Snake{rows, cols}, collectives};
    default:
      return {world, RankTable{rows, cols, table}, collectives};
  }
}

inline Index random_size(Dice& dice) {
  return dice.one_in(6) ? dice.between(0, 3) : dice.between(4, dice.one_in(5) ? 150 : 50);
}

inline Options random_options(Dice& dice, int ranks) {
  Options options;
  options.algorithm = dice.among({Algorithm::automatic, Algorithm::iterative, Algorithm::iterative,
                                  Algorithm::recursive, Algorithm::substitution});
  if (!dice.one_in(3)) options.block = dice.between(1, 60);
  if (dice.one_in(2)) options.inversion_block = dice.between(1, 12);
  if (!dice.one_in(3)) {
    const int rows = dice.between(1, std::min(ranks, 4));
    const int inner = dice.between(1, std::min(ranks / rows, 4));
    options.cube = Cube{rows, inner, dice.one_in(4) ? 1 : ranks / rows / inner};
  }
  options.guard = !dice.one_in(4);
  // With messages all but free, the planner too cuts these small problems into many pieces.
  if (dice.one_in(2))
    options.machine = {.per_message = 1e-9, .per_word = 1e-9, .per_flop = 1e-9, .per_copy = 0};
  return options;
}

/// A matrix that is a block of a larger one, whose other entries must stay as they are.
template <class T, class G>
class Embedded {
 public:
  /// A `tile` that is not 0 asks for a plain layout, in which operands are aligned.
  Embedded(Dice& dice, const G& grid, const Eigen::MatrixX<T>& content, Index tile)
      : top_(tile > 0 ? 0 : dice.between(0, 7)),
        left_(tile > 0 ? 0 : dice.between(0, 7)),
        rows_(content.rows()),
        cols_(content.cols()),
        before_(framed(dice, content)),
        matrix_(place(dice, grid, tile)) {}

  MatrixView<T, G> view() { return matrix_.block(top_, left_, rows_, cols_); }

  /// The block, on the root, having checked the frame.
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
    const Index below = dice.between(0, 3);
    // With no columns, Eigen would offset a null pointer.
    Eigen::MatrixX<T> all =
        dice.matrix<T>(top_ + rows_ + below, std::max<Index>(1, left_ + cols_ + dice.between(0, 3)));
    all.block(top_, left_, rows_, cols_) = content;
    return all;
  }

  Matrix<T, G> place(Dice& dice, const G& grid, Index tile) const {
    if (tile > 0) return scatter(grid, before_, BlockCyclic{tile});
    switch (dice.between(0, 5)) {
      case 0:
        return scatter(grid, before_, Scrambled{dice.between(0, 9)});
      case 1:
        return scatter(grid, before_, Blocked{});
      case 2:
        return scatter(grid, before_);
      default:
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
  Eigen::MatrixX<T> before_;
  Matrix<T, G> matrix_;
};

}  // namespace support
