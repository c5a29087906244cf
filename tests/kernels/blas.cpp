#include "../support/trials.hpp"

#include <catrsm/blas.hpp>

#include <complex>

namespace {
using namespace support;

TEST_SUITE("BLAS kernels") {
  TEST_CASE_TEMPLATE("multiply as plain loops do, as do Eigen's, in", T, float, double, std::complex<float>,
                     std::complex<double>) {
    Dice dice(1);
    // Deeper and longer than the tiles that EigenKernels copies.
    for (const auto [m, n, depth] :
         {std::array<Index, 3>{1, 1, 1}, {9, 1, 6}, {7, 5, 300}, {1100, 2, 3}, {2, 1100, 3}}) {
      for (int ops = 0; ops < 9; ++ops) {
        const auto op_a = static_cast<Op>(ops / 3);
        const auto op_b = static_cast<Op>(ops % 3);
        const Eigen::MatrixX<T> a =
            op_a == Op::none ? dice.matrix<T>(m + 1, depth) : dice.matrix<T>(depth + 1, m);
        const Eigen::MatrixX<T> b =
            op_b == Op::none ? dice.matrix<T>(depth + 1, n) : dice.matrix<T>(n + 1, depth);
        const Eigen::MatrixX<T> start = dice.matrix<T>(m + 1, n);
        const T alpha = dice.scalar<T>();
        const auto all_but_last_row = []<class E>(E* data, const Eigen::MatrixX<T>& of) {
          return Block<E>{data, of.rows() - 1, of.cols(), of.rows()};
        };
        const auto product = [&](auto multiply_add) {
          Eigen::MatrixX<T> c = start;
          multiply_add(alpha, op_a, all_but_last_row(a.data(), a), op_b, all_but_last_row(b.data(), b),
                       all_but_last_row(c.data(), c));
          return c;
        };
        const Eigen::MatrixX<T> wanted = product([](auto... all) { detail::multiply_add_by_loops(all...); });
        const double tolerance = 50 * Eigen::NumTraits<T>::epsilon();
        CHECK(close(product([](auto... all) { BlasKernels{}.multiply_add(all...); }), wanted, tolerance));
        CHECK(close(product([](auto... all) { EigenKernels{}.multiply_add(all...); }), wanted, tolerance));
      }
    }
  }

  TEST_CASE("the algorithms run on them") {
    for_each_trial<double, Butterfly, BlasKernels>(25, [](auto& trial) { trial.everything(); });
  }
}

}  // namespace
