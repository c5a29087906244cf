// Tests that the catrsm program's residual ratios have the right value for a wrong answer.

#include "../../examples/cli/residual.hpp"

#include <doctest/doctest.h>

namespace catrsm::cli {
namespace {

/// Returns the residual in units of 1/ε, as six ranks find it.
Residual residual_on_six_ranks(const Call& call, const Eigen::MatrixXd& a, const Eigen::MatrixXd& b,
                               const Eigen::MatrixXd& x) {
  Residual found;
  simulate(6, [&](const Simulated& world) {
    const Grid grid{world};
    auto scratch = scatter(grid, a);
    const Residual mine = residual_of(call, scratch, scatter(grid, b), scatter(grid, x));
    if (world.rank() == 0) found = {mine.ratio * 0x1p-53, mine.norm};
  });
  return found;
}

}  // namespace

TEST_CASE("the program's residual ratios are those of the manual") {
  const auto ratio_of = [](const Call& call, const Eigen::MatrixXd& a, const Eigen::MatrixXd& b,
                           const Eigen::MatrixXd& x) { return residual_on_six_ranks(call, a, b, x).ratio; };
  // The 9 is in the triangle that is ignored, so ‖L‖₁ = 4.
  const Eigen::MatrixXd l{{1, 9}, {3, 1}};
  const Eigen::MatrixXd b{{1, 2, 16}, {5, -2, 48}};
  CHECK(ratio_of({}, l, b, Eigen::MatrixXd{{1, 2, 16}, {2, -8, 0}}) == 0);

  // The first column of this X leaves ‖b − L·x‖₁ = 1, and has ‖x‖₁ = 4.
  const Eigen::MatrixXd wrong{{1, 2, 16}, {3, -8, 0}};
  CHECK(ratio_of({}, l, b, wrong) == 1.0 / 16);
  CHECK(ratio_of({.side = Side::right, .form = Form::transposed}, l, b.transpose(), wrong.transpose()) ==
        1.0 / 16);
  CHECK(ratio_of({.operation = Operation::multiply}, Eigen::MatrixXd{{1, 0}, {3, 1}}, wrong, b) == 1.0 / 32);

  // Here ‖I − L·X‖₁ = 2 and ‖X‖₁ = 2.
  CHECK(ratio_of({.operation = Operation::invert}, l, {}, Eigen::MatrixXd{{1, 0}, {-1, 1}}) ==
        2.0 / (2 * 4 * 2));

  // The triangle stands for the rows (4, 2) and (2, 6), but Uᵀ·U has 5 in place of the 6.
  const Eigen::MatrixXd a{{4, 2}, {9, 6}};
  const Eigen::MatrixXd u{{2, 1}, {0, 2}};
  CHECK(ratio_of({.operation = Operation::factor, .half = Half::upper}, a, {}, u) == 1.0 / (2 * 8));

  // The constant 2 leaves r = (−1, 5), for which Aᵀ·r = 4, and ‖A‖₁·‖x‖₁ + ‖b‖₁ = 12.
  const Residual fit = residual_on_six_ranks({.least_squares = true}, Eigen::MatrixXd{{1}, {1}},
                                             Eigen::MatrixXd{{1}, {7}}, Eigen::MatrixXd{{2}});
  CHECK(fit.ratio == doctest::Approx(4.0 / (2 * 2 * 12)));
  CHECK(fit.norm.value_or(0) == doctest::Approx(std::sqrt(26.0)));
}

}  // namespace catrsm::cli
