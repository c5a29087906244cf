// Tests of a program that defines EIGEN_DEFAULT_TO_ROW_MAJOR, so that Eigen::MatrixX is stored by rows.

#include "../support/numbers.hpp"
#include "../support/world.hpp"

namespace {

using namespace support;

static_assert(Eigen::MatrixXd::IsRowMajor);

TEST_CASE("with row-major Eigen, scatter and gather keep each entry in its place") {
  const auto position_label = [](Index i, Index j) { return static_cast<double>(1000 * i + j); };
  const Eigen::MatrixXd a = Eigen::MatrixXd::NullaryExpr(7, 5, position_label);
  on_ranks(6, [&](const World& world) {
    const Grid grid{world};
    const auto scattered = scatter(grid, a).view();
    CHECK(scattered.local(1, 0) == position_label(scattered.global_row(1), scattered.global_col(0)));

    const Eigen::MatrixXd gathered = gather(generate(grid, 7, 5, position_label));
    const Eigen::MatrixXd transposed = gather(scatter(grid, a.transpose()));
    if (is_root(grid)) {
      CHECK((gathered == a));
      CHECK((transposed == a.transpose()));
    }
  });
}

TEST_CASE("with row-major Eigen, trsm solves both a tiny system and one that is large enough for gemm") {
  for (const int ranks : {1, 4}) {
    on_ranks(ranks, [](const World& world) {
      const Grid grid{world};
      auto tiny = scatter(grid, Eigen::Vector2d{1, 5});
      trsm(lower(scatter(grid, Eigen::MatrixXd{{1, 0}, {3, 1}})), tiny);
      const Eigen::VectorXd tiny_solution = gather(tiny);

      const Eigen::MatrixXd a = Dice(1).easy(70).triangularView<Eigen::Lower>();
      const Eigen::MatrixXd b = Dice(2).matrix(70, 45);
      auto x = scatter(grid, b);
      trsm(lower(scatter(grid, a)), x);
      const Eigen::MatrixXd large_solution = gather(x);

      if (is_root(grid)) {
        CHECK((tiny_solution == Eigen::Vector2d{1, 2}));
        CHECK(close<double>(a.lazyProduct(large_solution), b, 1e-14));
      }
    });
  }
}

}  // namespace
