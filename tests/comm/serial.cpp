// Checks the Serial communicator, and views of Eigen's own matrices on a grid of one rank.

#include "../support/numbers.hpp"
#include "../support/thrown.hpp"
#include "../support/world.hpp"

namespace {
using namespace support;

TEST_SUITE("one rank") {
  TEST_CASE("trsm and norm work in place on Eigen's matrices, vectors, blocks and transposes") {
    const Eigen::MatrixXd a = Dice(1).easy(70).triangularView<Eigen::Lower>();
    const Eigen::MatrixXd b = Dice(2).matrix(70, 9);
    const Grid grid{Serial{}};
    const auto check_solve_in = [&](auto&& x) {
      x = b.leftCols(x.cols());
      trsm(lower(view(grid, a)), view(grid, x));
      CHECK(close<double>(a.lazyProduct(Eigen::MatrixXd(x)), b.leftCols(x.cols()), 1e-14));
    };
    Eigen::MatrixXd large(80, 80);
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> by_rows(70, 9);
    check_solve_in(Eigen::MatrixXd(70, 9));
    check_solve_in(Eigen::VectorXd(70));
    check_solve_in(by_rows);
    check_solve_in(by_rows.col(3));
    check_solve_in(large.block(3, 5, 70, 9));
    check_solve_in(large.block(3, 5, 9, 70).transpose());
    check_solve_in(large.row(2).head(70).transpose());
    CHECK(norm(view(grid, a.row(69))) == doctest::Approx(a.row(69).norm()));
    CHECK(norm(view(grid, a.topRows(0))) == 0);
  }

  TEST_CASE("an Eigen matrix that cannot be viewed is refused") {
    Eigen::MatrixXd a = Eigen::MatrixXd::Ones(6, 6);
    const Eigen::Map<Eigen::MatrixXd, 0, Eigen::Stride<12, 2>> every_other(a.data(), 3, 3);
    CHECK(throws<InvalidArgument>("contiguous", [&] { norm(view(Grid{Serial{}}, every_other)); }));
    on_ranks(2, [&](const World& world) {
      CHECK(throws<InvalidArgument>("see scatter", [&] { norm(view(Grid{world}, a)); }));
      CHECK(norm(view(Grid{world, RankTable{1, 1, {1}}}, a), Norm::one) == (world.rank() == 1 ? 6 : 0));
    });
  }

  TEST_CASE("Serial receives what it sends to itself, and refuses any other message") {
    const std::array out{1.0, 2.0};
    std::array in{0.0, 0.0};
    send_receive<double>(Serial{}, {0, out}, {0, in});
    CHECK(in == out);
    CHECK(throws<CommunicationError>("only rank", [&] { receive<double>(Serial{}, 0, in); }));
    CHECK(
        throws<CommunicationError>("only rank", [&] { send_receive<double>(Serial{}, {1, out}, {0, in}); }));
  }
}

}  // namespace
