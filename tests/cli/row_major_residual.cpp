// Tests the catrsm program's residual ratio with row-major matrices. This file is built with
// EIGEN_DEFAULT_TO_ROW_MAJOR.

#include "../../examples/cli/residual.hpp"

#include <doctest/doctest.h>

namespace catrsm::cli {

static_assert(Eigen::MatrixXd::IsRowMajor);

TEST_CASE("the residual does not depend on Eigen's storage order") {
  const Eigen::MatrixXd l{{1, 0}, {3, 1}};
  const Eigen::MatrixXd x{{1, 2, 16}, {2, -8, 0}};
  const Eigen::MatrixXd b{{1, 2, 16}, {5, -2, 48}};
  const Call on_the_right{.side = Side::right, .form = Form::transposed};
  CHECK(residual_of<double>({}, {l, b}, x).ratio == 0);
  CHECK(residual_of<double>(on_the_right, {l, b.transpose()}, x.transpose()).ratio == 0);
  CHECK(residual_of<double>({.operation = Operation::multiply}, {l, x}, b).ratio == 0);
  CHECK(residual_of<double>({.operation = Operation::invert}, {l}, Eigen::MatrixXd{{1, 0}, {-3, 1}}).ratio ==
        0);

  // The first column now has ‖b − L·x‖₁ = 1, with ‖L‖₁ = 4, ‖x‖₁ = 4 and ε = 2⁻⁵³.
  Eigen::MatrixXd wrong = x;
  wrong(1, 0) = 3;
  CHECK(residual_of<double>({}, {l, b}, wrong).ratio == 0x1p53 / (4 * 4));
}

}  // namespace catrsm::cli
