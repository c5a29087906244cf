// Tests what a caller may rely on besides the answer. A coefficient of 0 leaves its operands unread, as in
// the BLAS. Grids on disjoint ranks are independent, and a Solver does not refer to the caller's triangle.

#include "../support/trials.hpp"

namespace {
using namespace support;

TEST_SUITE("what a call reads and keeps") {
  TEST_CASE("alpha = 0 reads neither A nor B, and beta = 0 does not read C") {
    on_ranks(4, [](const World& world) {
      const Grid grid{world};
      const auto filled = [&](double value) {
        return generate(grid, 9, 9, [=](Index, Index) { return value; });
      };
      // Returns whether `call` turns a matrix that is filled with `before` into one that is filled with
      // `after`.
      const auto turns = [&](double before, double after,
                             const std::function<void(MatrixView<double, Grid<World>>)>& call) {
        auto c = filled(before);
        call(c.view());
        const Eigen::MatrixXd whole = gather(c);
        return !is_root(grid) || close<double>(whole, Eigen::MatrixXd::Constant(9, 9, after), 0);
      };
      const auto nans = filled(not_a_number);
      const auto ones = filled(1);
      const auto singular = filled(0);
      CHECK(turns(not_a_number, 0, [&](const auto& b) { trsm(0.0, lower(nans), b); }));
      CHECK(turns(not_a_number, 0, [&](const auto& b) { trsm(0.0, lower(singular), b); }));
      CHECK(turns(not_a_number, 0, [&](const auto& b) { trmm(0.0, b, upper(nans)); }));
      CHECK(turns(3, 6, [&](const auto& c) { gemm(0.0, nans, nans, 2.0, c); }));
      CHECK(turns(not_a_number, 18, [&](const auto& c) { gemm(2.0, ones, ones, 0.0, c); }));
      // A product whose inner dimension is 0 must still scale C by beta.
      CHECK(turns(3, 6,
                  [&](const auto& c) { gemm(1.0, ones.block(0, 0, 9, 0), ones.block(0, 0, 0, 9), 2.0, c); }));
    });
  }

  TEST_CASE("two grids on disjoint ranks can run different routines at the same time") {
    on_ranks(6, [](const World& world) {
      const bool first = world.rank() % 3 == 0;
      const Grid grid{world, first ? RankTable{2, 1, {3, 0}} : RankTable{2, 2, {1, 2, 5, 4}}};
      for (int seed = 0; seed < 5; ++seed)
        Trial<double, Grid<World>>(grid, first ? seed : seed + 5).with_random_options().everything();
    });
  }

  TEST_CASE("a Solver still works after its triangle has been overwritten and destroyed") {
    const Eigen::MatrixXd a = Dice(1).easy(50).triangularView<Eigen::Lower>();
    on_ranks(6, [&](const World& world) {
      const Grid grid{world};
      for (const Cube cube : {Cube{2, 3, 1}, Cube{1, 1, 6}}) {
        const auto solver = [&] {
          auto placed = scatter(grid, a);
          Solver made(lower(placed), 8, {.algorithm = Algorithm::iterative, .block = 16, .cube = cube});
          fill(placed, [](Index, Index) { return not_a_number; });
          return made;
        }();
        for (const Index width : {8, 1, 0, 90}) {
          const Eigen::MatrixXd b = Dice(2).matrix(50, width);
          auto x = scatter(grid, b);
          solver.solve(x);
          const Eigen::MatrixXd whole = gather(x);
          if (is_root(grid)) CHECK(close<double>(a * whole, b, 1e-14));
        }
      }
    });
  }
}

}  // namespace
