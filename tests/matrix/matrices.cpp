// Tests of how matrices and views are made, redistributed, scattered and gathered. They run on both backends.

#include "../support/scene.hpp"

#include <array>
#include <functional>
#include <vector>

namespace {
using namespace support;

/// Returns an entry that tells its own position, so that a misplaced entry shows.
double position_label(Index i, Index j) { return static_cast<double>(1000 * i + j); }

TEST_SUITE("matrices") {
  TEST_CASE("redistribute copies a matrix or its transpose between any two layouts and grids") {
    for (int seed = 0; seed < 200; ++seed) {
      on_ranks(Dice(seed).between(1, most_ranks()), [&](const World& world) {
        Dice dice(seed + 500);
        const Index rows = random_size(dice);
        const Eigen::MatrixXd a = dice.matrix(rows, random_size(dice));
        const bool is_transposed = dice.one_in(3);
        const auto source_grid = random_grid(dice, world);
        const auto target_grid = random_grid(dice, world);
        const Eigen::MatrixXd stored = is_transposed ? Eigen::MatrixXd(a.transpose()) : a;
        Embedded<double, Grid<World>> from(dice, source_grid, stored, 0);
        Embedded<double, Grid<World>> to(dice, target_grid, Eigen::MatrixXd::Zero(a.rows(), a.cols()), 0);

        redistribute(is_transposed ? transpose(from.view()) : from.view(), to.view());

        const Eigen::MatrixXd moved = to.result();
        if (is_root(target_grid)) CHECK_MESSAGE(close(moved, a, 0), "seed ", seed);
      });
    }
  }

  TEST_CASE("a view of the user's memory lays its entries out as ScaLAPACK does") {
    on_ranks(6, [](const World& world) {
      const Grid grid{world, ColumnMajor{2, 3}};
      constexpr Index leading_dimension = 9;
      constexpr Index most_local_cols = 4;
      constexpr double untouched = -1;
      std::vector<double> memory(leading_dimension * most_local_cols, untouched);
      const BlockCyclic layout{.block_rows = 3, .block_cols = 2, .source_row = 1, .source_col = 0};
      const auto a = view(grid, 10, 9, memory.data(), leading_dimension, layout);
      fill(a, position_label);

      // Process row 1 holds the rows 0 to 2 and 6 to 8. Process row 0 holds the rows 3 to 5 and 9.
      const Index first_row = grid.my_row() == 1 ? 0 : 3;
      const Index first_col = Index{2} * grid.my_col();
      CHECK(a.local_rows() == (grid.my_row() == 1 ? 6 : 4));
      // Local entry (3, 1) is in the first row of the rank's second block, which is 6 rows further down.
      CHECK(memory[3 + leading_dimension] == position_label(first_row + 6, first_col + 1));
      // The padding at the end of a column is not written.
      CHECK(memory[leading_dimension - 1] == untouched);

      const Eigen::MatrixXd whole = gather(a);
      Eigen::MatrixXd expected;
      if (is_root(grid)) expected = Eigen::MatrixXd::NullaryExpr(10, 9, std::function(position_label));
      CHECK(close(whole, expected, 0));
    });
  }

  TEST_CASE("local_size tells a rank what to allocate for a view") {
    on_ranks(6, [](const World& world) {
      // Rank 5 is outside this grid. The 8 columns go in blocks of 3 to the ranks 1, 2 and 3.
      const Grid grid{world, RowMajor{1, 5}};
      const BlockCyclic layout{.block_rows = 4, .block_cols = 3, .source_row = 0, .source_col = 1};
      const LocalSize in_blocks = local_size(grid, 10, 8, layout);
      CHECK(in_blocks.rows == (world.rank() == 5 ? 0 : 10));
      CHECK(in_blocks.cols == std::array{0, 3, 3, 2, 0, 0}[world.rank()]);

      // In a user's own layout, the pieces make up a matrix of ones, whose columns sum to 23.
      const LocalSize size = local_size(Grid{world}, 23, 17, Scrambled{2});
      std::vector<double> ones(size.rows * size.cols, 1);
      CHECK(norm(view(Grid{world}, 23, 17, ones.data(), size.rows, Scrambled{2}), Norm::one) == 23);

      CHECK_THROWS_AS(local_size(grid, -1, 8, Blocked{}), InvalidArgument);
    });
  }

  TEST_CASE("scatter and scatter_into read only the root's matrix, which may be an Eigen expression") {
    on_ranks(4, [](const World& world) {
      const Grid grid{world};
      const Eigen::MatrixXd a = is_root(grid) ? Dice(1).matrix(7, 5) : Eigen::MatrixXd();
      auto scattered = scatter(grid, a.transpose());
      CHECK(scattered.cols() == 7);
      scatter_into(Eigen::Matrix2d::Identity(), scattered.block(1, 1, 2, 2));

      Eigen::MatrixXd expected = a.transpose();
      if (is_root(grid)) expected.block(1, 1, 2, 2).setIdentity();
      CHECK(close(gather(scattered), expected, 0));
    });
  }

  TEST_CASE("every rank can assign a gathered column or row to an Eigen vector") {
    on_ranks(4, [](const World& world) {
      const auto a = generate(Grid{world}, 5, 5, position_label);
      const Eigen::VectorXd column = gather(a.block(0, 2, 5, 1));
      const Eigen::RowVectorXd row = gather(a.block(3, 0, 1, 5));
      const Eigen::VectorXd single_entry = gather(a.block(4, 4, 1, 1));
      if (is_root(a.grid())) {
        CHECK(column(4) == position_label(4, 2));
        CHECK(row(4) == position_label(3, 4));
        CHECK(single_entry(0) == position_label(4, 4));
      } else {
        CHECK(column.size() + row.size() + single_entry.size() == 0);
      }
    });
  }

  TEST_CASE("a copy of a Matrix has its own entries, which a view keeps alive") {
    on_ranks(2, [](const World& world) {
      auto a = generate(Grid{world}, 5, 5, position_label);
      const auto copied = Matrix(a).view();  // The copy itself is destroyed at the end of this line.
      fill(a, [](Index, Index) { return 0; });
      CHECK(copied.local(1, 1) == position_label(copied.global_row(1), copied.global_col(1)));
    });
  }
}

}  // namespace
