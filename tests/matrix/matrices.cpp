#include "../support/scene.hpp"

#include <vector>

namespace {
using namespace support;

double label(Index i, Index j) { return static_cast<double>(1000 * i + j); }

TEST_SUITE("matrices") {
  TEST_CASE("redistribute moves between any two layouts and grids") {
    for (int seed = 0; seed < 200; ++seed) {
      on_ranks(Dice(seed).between(1, most_ranks()), [&](const World& world) {
        Dice dice(seed + 500);
        const Index rows = random_size(dice);
        const Eigen::MatrixXd a = dice.matrix(rows, random_size(dice));
        const bool flip = dice.one_in(3);
        const auto here = random_grid(dice, world);
        const auto there = random_grid(dice, world);
        Embedded<double, Grid<World>> from(dice, here, flip ? Eigen::MatrixXd(a.transpose()) : a, 0);
        Embedded<double, Grid<World>> to(dice, there, Eigen::MatrixXd::Zero(a.rows(), a.cols()), 0);
        redistribute(flip ? transpose(from.view()) : from.view(), to.view());
        const Eigen::MatrixXd moved = to.result();
        if (is_root(there)) CHECK_MESSAGE(close(moved, a, 0), "seed ", seed);
      });
    }
  }

  TEST_CASE("a view works in the user's memory, laid out as ScaLAPACK's") {
    on_ranks(6, [](const World& world) {
      const Grid grid{world, ColumnMajor{2, 3}};
      constexpr Index stride = 9;
      std::vector<double> memory(stride * 4, -1);
      const auto a = view(grid, 10, 9, memory.data(), stride, BlockCyclic{3, 2, 1, 0});
      fill(a, label);
      const Index first_row = grid.my_row() == 1 ? 0 : 3;
      const Index first_col = Index{2} * grid.my_col();
      CHECK(a.local_rows() == (grid.my_row() == 1 ? 6 : 4));
      CHECK(memory[3 + stride] == label(first_row + 6, first_col + 1));
      CHECK(memory[stride - 1] == -1);
      const Eigen::MatrixXd whole = gather(a);
      CHECK(close(whole,
                  is_root(grid) ? Eigen::MatrixXd(Eigen::MatrixXd::NullaryExpr(10, 9, std::function(label)))
                                : Eigen::MatrixXd(),
                  0));
    });
  }

  TEST_CASE("a rank knows what to allocate before it has a matrix") {
    on_ranks(6, [](const World& world) {
      const Grid grid{world, RowMajor{1, 5}};
      const auto [rows, cols] = local_size(grid, 10, 8, BlockCyclic{4, 3, 0, 1});
      CHECK(rows == (world.rank() == 5 ? 0 : 10));
      CHECK(cols == std::array{0, 3, 3, 2, 0, 0}[world.rank()]);

      const LocalSize size = local_size(Grid{world}, 23, 17, Scrambled{2});
      std::vector<double> memory(size.rows * size.cols, 1);
      CHECK(norm(view(Grid{world}, 23, 17, memory.data(), size.rows, Scrambled{2}), Norm::one) == 23);
      CHECK_THROWS_AS(local_size(grid, -1, 8, Blocked{}), InvalidArgument);
    });
  }

  TEST_CASE("scatter reads the root's matrix alone, and takes expressions") {
    on_ranks(4, [](const World& world) {
      const Grid grid{world};
      const Eigen::MatrixXd a = is_root(grid) ? Dice(1).matrix(7, 5) : Eigen::MatrixXd();
      auto placed = scatter(grid, a.transpose());
      CHECK(placed.cols() == 7);
      scatter_into(Eigen::Matrix2d::Identity(), placed.block(1, 1, 2, 2));
      Eigen::MatrixXd wanted = a.transpose();
      if (is_root(grid)) wanted.block(1, 1, 2, 2).setIdentity();
      CHECK(close(gather(placed), wanted, 0));
    });
  }

  TEST_CASE("a column or a row is gathered into one of Eigen's vectors, on every rank") {
    on_ranks(4, [](const World& world) {
      const auto a = generate(Grid{world}, 5, 5, label);
      const Eigen::VectorXd column = gather(a.block(0, 2, 5, 1));
      const Eigen::RowVectorXd row = gather(a.block(3, 0, 1, 5));
      const Eigen::VectorXd single = gather(a.block(4, 4, 1, 1));
      if (is_root(a.grid())) {
        CHECK((column(4) == label(4, 2) && row(4) == label(3, 4) && single(0) == label(4, 4)));
      } else {
        CHECK(column.size() + row.size() + single.size() == 0);
      }
    });
  }

  TEST_CASE("a copy has its own entries, and a view keeps them alive") {
    on_ranks(2, [](const World& world) {
      auto a = generate(Grid{world}, 5, 5, label);
      const auto of_a_copy = Matrix(a).view();
      fill(a, [](Index, Index) { return 0; });
      CHECK(of_a_copy.local(1, 1) == label(of_a_copy.global_row(1), of_a_copy.global_col(1)));
    });
  }
}

}  // namespace
