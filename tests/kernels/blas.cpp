// Tests of BlasKernels and EigenKernels against plain loops, and of handing triangles to a BLAS with threads.

#include "../support/cholesky_trials.hpp"
#include "../support/qr_trials.hpp"
#include "../support/trials.hpp"

#include <catrsm/blas.hpp>

#include <dlfcn.h>

#include <complex>

namespace {
using namespace support;

/// BlasKernels that count the triangles that the BLAS is given.
struct CountingBlasKernels : BlasKernels {
  int* triangles_given;

  template <class T>
  bool try_apply_triangle(detail::Action action, const detail::LocalMatrix<T>& a, detail::Structure structure,
                          const detail::LocalMatrix<T>& b) const {
    const bool is_given = BlasKernels::try_apply_triangle(action, a, structure, b);
    *triangles_given += is_given ? 1 : 0;
    return is_given;
  }
};

/// Gives OpenBLAS this many threads for as long as it lives. It does nothing with any other BLAS.
class OpenBlasThreads {
 public:
  explicit OpenBlasThreads(int threads) { set(threads); }
  OpenBlasThreads(const OpenBlasThreads&) = delete;
  OpenBlasThreads& operator=(const OpenBlasThreads&) = delete;
  ~OpenBlasThreads() { set(before_); }

  static bool can_be_set() { return setter() != nullptr; }

 private:
  static void* setter() { return dlsym(RTLD_DEFAULT, "openblas_set_num_threads"); }
  static void set(int threads) {
    if (can_be_set()) reinterpret_cast<void (*)(int)>(setter())(threads);
  }

  int before_ = detail::linked_blas_threads();
};

/// One of the 64 ways to call `apply_triangle`. The default is a solve with a plain lower triangle.
struct TriangleCallForm {
  static constexpr int count = 64;

  bool a_is_row_major = false;
  bool a_is_conjugated = false;
  bool a_is_upper = false;
  bool a_is_unit = false;
  bool b_is_row_major = false;
  bool multiplies = false;

  /// Returns the form whose six choices are the bits of `number`.
  static TriangleCallForm numbered(int number) {
    const auto bit = [number](int position) { return (number >> position & 1) == 1; };
    return {bit(0), bit(1), bit(2), bit(3), bit(4), bit(5)};
  }
};

/// Returns A⁻¹·B or A·B for two n × n arrays, which are read as `form` says.
template <class T, class K>
Eigen::MatrixX<T> apply_triangle_in_form(const K& kernels, TriangleCallForm form, Eigen::MatrixX<T> a,
                                         Eigen::MatrixX<T> b) {
  const Index n = a.rows();
  const detail::LocalContext<K> context{kernels, detail::SummationOrder::forwards};
  const detail::LocalMatrix<T> local_a{{a.data(), n, n, n}, form.a_is_row_major, form.a_is_conjugated};
  const detail::LocalMatrix<T> local_b{{b.data(), n, n, n}, form.b_is_row_major};
  const detail::Structure structure{form.a_is_upper ? detail::Structure::upper : detail::Structure::lower,
                                    form.a_is_unit};
  if (form.multiplies) {
    detail::apply_triangle<detail::Action::multiply>(context, local_a, structure, local_b);
  } else {
    detail::apply_triangle<detail::Action::solve>(context, local_a, structure, local_b);
  }
  return b;
}

/// The sizes of a product whose result is m × n, and whose inner dimension is `depth`.
struct KernelProductSizes {
  Index m;
  Index n;
  Index depth;
};

/// Returns all but the last row of an Eigen matrix, so that the leading dimension exceeds the rows.
template <class EigenMatrix>
auto block_without_last_row(EigenMatrix& a) {
  using Entry = std::remove_pointer_t<decltype(a.data())>;
  return Block<Entry>{a.data(), a.rows() - 1, a.cols(), a.rows()};
}

/// Checks that both models of Kernels compute a random C += α·op(A)·op(B) as plain loops do. Each array has a
/// spare last row, which is no part of the product.
template <class T>
void check_kernels_against_loops(Dice& dice, KernelProductSizes sizes, Op op_a, Op op_b) {
  const auto random_factor = [&](Op op, Index rows, Index cols) -> Eigen::MatrixX<T> {
    return op == Op::none ? dice.matrix<T>(rows + 1, cols) : dice.matrix<T>(cols + 1, rows);
  };
  const Eigen::MatrixX<T> a = random_factor(op_a, sizes.m, sizes.depth);
  const Eigen::MatrixX<T> b = random_factor(op_b, sizes.depth, sizes.n);
  const Eigen::MatrixX<T> c_before = dice.matrix<T>(sizes.m + 1, sizes.n);
  const T alpha = dice.scalar<T>();
  const Block<const T> a_block = block_without_last_row(a);
  const Block<const T> b_block = block_without_last_row(b);

  Eigen::MatrixX<T> by_loops = c_before;
  Eigen::MatrixX<T> by_blas = c_before;
  Eigen::MatrixX<T> by_eigen = c_before;
  detail::multiply_add_by_loops(alpha, op_a, a_block, op_b, b_block, block_without_last_row(by_loops));
  BlasKernels{}.multiply_add(alpha, op_a, a_block, op_b, b_block, block_without_last_row(by_blas));
  EigenKernels{}.multiply_add(alpha, op_a, a_block, op_b, b_block, block_without_last_row(by_eigen));

  const double tolerance = 50 * Eigen::NumTraits<T>::epsilon();
  CHECK(close(by_blas, by_loops, tolerance));
  CHECK(close(by_eigen, by_loops, tolerance));
}

TEST_SUITE("BLAS kernels") {
  TEST_CASE("BlasKernels multiplies long doubles, which no BLAS has, in their full precision") {
    // The square of this factor has more digits than a double holds.
    constexpr long double factor = 1 + 0x1p-30L;
    long double sum = -1;
    BlasKernels{}.multiply_add<long double>(1, Op::none, {&factor, 1, 1, 1}, Op::none, {&factor, 1, 1, 1},
                                            {&sum, 1, 1, 1});
    CHECK(sum == factor * factor - 1);
    static_assert(Kernels<BlasKernels, long double>);
  }

  TEST_CASE("a threaded BLAS is given only the triangles that it is safe with, and gives the same answers" *
            doctest::skip(!OpenBlasThreads::can_be_set())) {
    using T = std::complex<double>;
    constexpr Index n = 70;  // This is large enough to be given to threads, and its halves are not.
    const OpenBlasThreads two(2);
    int triangles_given = 0;
    const CountingBlasKernels threaded{{}, &triangles_given};
    const auto check_same_answer = [&](TriangleCallForm form, const Eigen::MatrixX<T>& a,
                                       const Eigen::MatrixX<T>& b) {
      CHECK(close(apply_triangle_in_form(threaded, form, a, b),
                  apply_triangle_in_form(EigenKernels{}, form, a, b), 1e-14));
    };

    // A quarter of the forms need a conjugate without a transpose, which a BLAS does not have.
    const Eigen::MatrixX<T> a = Dice(1).easy<T>(n);
    const Eigen::MatrixX<T> b = Dice(2).matrix<T>(n, n);
    for (int number = 0; number < TriangleCallForm::count; ++number)
      check_same_answer(TriangleCallForm::numbered(number), a, b);
    CHECK(triangles_given == 48);

    // The reciprocal of this pivot overflows, so the BLAS must not be given the triangle.
    Eigen::MatrixX<T> with_tiny_pivot = Eigen::MatrixX<T>::Identity(n, n);
    with_tiny_pivot(0, 0) = 1e-310;
    check_same_answer(TriangleCallForm{}, with_tiny_pivot, 1e-300 * b);
    CHECK(triangles_given == 48);

    const OpenBlasThreads one(1);
    check_same_answer(TriangleCallForm{}, a, b);
    CHECK(triangles_given == 48);
  }

  TEST_CASE_TEMPLATE("BlasKernels and EigenKernels multiply as plain loops do, for the scalar", T, float,
                     double, std::complex<float>, std::complex<double>) {
    constexpr KernelProductSizes all_sizes[] = {
        // These products are tiny.
        {1, 1, 1},
        {9, 1, 6},
        // These are deeper or longer than the tiles that EigenKernels copies.
        {7, 5, 300},
        {1100, 2, 3},
        {2, 1100, 3},
        // These have so few columns or rows that BlasKernels uses its own loops. Most have ragged edges.
        {75, 1, 53},
        {64, 2, 32},
        {37, 3, 70},
        {99, 4, 41},
        {1, 75, 53},
        {4, 35, 67}};
    Dice dice(1);
    for (const KernelProductSizes sizes : all_sizes) {
      for (const Op op_a : {Op::none, Op::transpose, Op::adjoint}) {
        for (const Op op_b : {Op::none, Op::transpose, Op::adjoint})
          check_kernels_against_loops<T>(dice, sizes, op_a, op_b);
      }
    }
  }

  TEST_CASE("the distributed routines give the right answers with BlasKernels") {
    for_each_trial<double, Butterfly, BlasKernels>(25, [](auto& trial) { trial.everything(); });
  }

  TEST_CASE("the BLAS's syrk and herk give the right answers, for either triangle and in any memory order") {
    for_each_trial<std::complex<double>, Butterfly, BlasKernels>(25, [](auto& trial) {
      trial.options.cube = Cube{1, trial.grid().rows(), 1};
      CholeskyTrial(trial).everything();
      QrTrial(trial).factor();
    });
  }
}

}  // namespace
