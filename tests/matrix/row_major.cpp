// Built with EIGEN_DEFAULT_TO_ROW_MAJOR.
#include "../support/numbers.hpp"
#include "../support/world.hpp"

namespace {

using namespace support;

static_assert(Eigen::MatrixXd::IsRowMajor);

TEST_CASE("entries keep their places on the way from Eigen and back") {
  const auto label = [](Index i, Index j) { return static_cast<double>(1000 * i + j); };
  const Eigen::MatrixXd a = Eigen::MatrixXd::NullaryExpr(7, 5, label);
  on_ranks(6, [&](const World& world) {
    const Grid grid{world};
    const auto placed = scatter(grid, a).view();
    CHECK(placed.local(1, 0) == label(placed.global_row(1), placed.global_col(0)));
    const Eigen::MatrixXd whole = gather(generate(grid, 7, 5, label));
    const Eigen::MatrixXd flipped = gather(scatter(grid, a.transpose()));
    if (is_root(grid)) CHECK((whole == a && flipped == a.transpose()));
  });
}

TEST_CASE("a solve is right, in lanes and in gemm") {
  for (const int ranks : {1, 4}) {
    on_ranks(ranks, [](const World& world) {
      const Grid grid{world};
      auto small = scatter(grid, Eigen::Vector2d{1, 5});
      trsm(lower(scatter(grid, Eigen::MatrixXd{{1, 0}, {3, 1}})), small);
      const Eigen::VectorXd two = gather(small);

      const Eigen::MatrixXd a = Dice(1).easy(70).triangularView<Eigen::Lower>();
      const Eigen::MatrixXd b = Dice(2).matrix(70, 45);
      auto x = scatter(grid, b);
      trsm(lower(scatter(grid, a)), x);
      const Eigen::MatrixXd many = gather(x);
      if (is_root(grid))
        CHECK((two == Eigen::Vector2d{1, 2} && close<double>(a.lazyProduct(many), b, 1e-14)));
    });
  }
}

}  // namespace
