#include "../support/trials.hpp"

#include <catrsm/blas.hpp>

#include <complex>

namespace {
using namespace support;

/// Kernels that say that they have threads, as the drop-in's may.
struct Threaded : BlasKernels {
  using T = std::complex<double>;
  int* calls;

  static bool has_threads() { return true; }
  void apply_triangle(detail::Action action, const detail::BlasTriangle<T>& call) const {
    ++*calls;
    const T one(1);
    const auto& [left, lower, op, unit, a, b] = call;
    (action == detail::Action::solve ? cblas_ztrsm : cblas_ztrmm)(
        CblasColMajor, left ? CblasLeft : CblasRight, lower ? CblasLower : CblasUpper,
        std::array{CblasNoTrans, CblasTrans, CblasConjTrans}[static_cast<int>(op)],
        unit ? CblasUnit : CblasNonUnit, static_cast<int>(b.rows), static_cast<int>(b.cols), &one, a.data,
        static_cast<int>(a.leading_dimension), b.data, static_cast<int>(b.leading_dimension));
  }
};

TEST_SUITE("BLAS kernels") {
  TEST_CASE("BlasKernels multiplies a scalar that no BLAS has") {
    constexpr long double factor = 1 + 0x1p-30L;
    long double sum = -1;
    BlasKernels{}.multiply_add<long double>(1, Op::none, {&factor, 1, 1, 1}, Op::none, {&factor, 1, 1, 1},
                                            {&sum, 1, 1, 1});
    CHECK(sum == factor * factor - 1);
    static_assert(Kernels<BlasKernels, long double>);
  }

  TEST_CASE("a threaded BLAS is given the triangles that it is safe with, and gives the same answers") {
    using T = Threaded::T;
    constexpr Index n = 70;
    int calls = 0;
    const auto check = [&](Eigen::MatrixX<T> a, const Eigen::MatrixX<T>& b, int form) {
      const auto is_set = [&](int bit) { return (form >> bit & 1) == 1; };
      const auto answer = [&]<class K>(const K& kernels) {
        Eigen::MatrixX<T> x = b;
        const detail::LocalContext<K> ordered{kernels, detail::Order::forwards};
        const detail::LocalMatrix<T> triangle{{a.data(), n, n, n}, is_set(0), is_set(1)};
        const detail::Structure structure{is_set(2) ? detail::Structure::upper : detail::Structure::lower,
                                          is_set(3)};
        const auto local = detail::LocalMatrix<T>::dense(
            x.data(), n, n, is_set(4) ? detail::MemoryOrder::by_rows : detail::MemoryOrder::by_columns);
        (is_set(5)
             ? detail::apply_triangle<detail::Action::multiply, T, K>
             : detail::apply_triangle<detail::Action::solve, T, K>)(ordered, triangle, structure, local);
        return x;
      };
      CHECK(close(answer(Threaded{{}, &calls}), answer(BlasKernels{}), 1e-14));
    };
    const Eigen::MatrixX<T> b = Dice(2).matrix<T>(n, n);
    for (int form = 0; form < 64; ++form) check(Dice(1).easy<T>(n), b, form);
    CHECK(calls == 48);  // A BLAS has no conjugate without a transpose.
    Eigen::MatrixX<T> tiny_pivot = Eigen::MatrixX<T>::Identity(n, n);
    tiny_pivot(0, 0) = 1e-310;
    check(tiny_pivot, 1e-300 * b, 0);
    CHECK(calls == 48);
  }

  TEST_CASE_TEMPLATE("multiply as plain loops do, as do Eigen's, in", T, float, double, std::complex<float>,
                     std::complex<double>) {
    Dice dice(1);
    // Deeper and longer than the tiles that EigenKernels copies; and narrow, with ragged edges.
    for (const auto [m, n, depth] : {std::array<Index, 3>{1, 1, 1},
                                     {9, 1, 6},
                                     {7, 5, 300},
                                     {1100, 2, 3},
                                     {2, 1100, 3},
                                     {75, 1, 53},
                                     {64, 2, 32},
                                     {37, 3, 70},
                                     {99, 4, 41},
                                     {1, 75, 53},
                                     {4, 35, 67}}) {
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
