// Tests the packed routines against plain loops, for every scalar and every instruction set that this machine
// can run. It needs no ranks, so that it can also be built for another processor and run under an emulator.

#include "../support/local_arrays.hpp"

#include <catrsm/detail/local/local_cholesky.hpp>
#include <catrsm/detail/local/packed/packed_routines.hpp>

#include <doctest/doctest.h>

#include <array>
#include <cfenv>
#include <complex>
#include <cstdlib>
#include <functional>
#include <string>

#define EVERY_SCALAR float, double, std::complex<float>, std::complex<double>

namespace {
using namespace support;
using namespace catrsm::detail;

#ifdef __x86_64__
/// This has the vectors and tiles of AVX-512, but the compiler makes them of shorter vectors. So a machine
/// without AVX-512 still tests all the code that depends on their sizes.
struct ShapeOfAvx512 : Baseline {
  static constexpr int vector_bytes = Avx512::vector_bytes;
  static constexpr int tile_vectors = Avx512::tile_vectors;
  static constexpr int real_tile_cols = Avx512::real_tile_cols;
};
#endif

/// What a test needs to work with one instruction set.
template <class T>
struct Bench {
  const MicroKernels<T>& micro;
  PackedRoutines<T> routines{micro, 1};
  LocalContext<PackedRoutines<T>> context{routines, SummationOrder::forwards};
  Dice dice{1};
};

template <class T>
void for_each_instruction_set(const std::function<void(Bench<T>&)>& test) {
  const auto run = [&](const std::string& name, const MicroKernels<T>& micro) {
    INFO(name);
    Bench<T> bench{micro};
    test(bench);
  };
  run("the baseline", micro_kernels_of<T, Baseline>);
#ifdef __x86_64__
  if (Avx2::is_supported()) run("AVX2", micro_kernels_of<T, Avx2>);
  if (Avx512::is_supported()) return run("AVX-512", micro_kernels_of<T, Avx512>);
  // One real and one complex scalar are enough for that, since each is slow to compile.
  if constexpr (sizeof(T) == sizeof(double)) run("the shape of AVX-512", micro_kernels_of<T, ShapeOfAvx512>);
#endif
}

/// The operands of a random product, and its right result.
template <class T>
struct RandomProduct {
  RandomProduct(Dice& dice, LocalArray<T> left, LocalArray<T> result)
      : alpha(small_integer<T>(dice) + T(3)),
        a(std::move(left.maybe_conjugated(dice))),
        b(LocalArray<T>(dice, a.cols(), result.cols()).maybe_conjugated(dice)),
        c(std::move(result)),
        wanted(plus_product(c, alpha, a, b)),
        order(dice.among({SummationOrder::forwards, SummationOrder::backwards})) {}
  RandomProduct(Dice& dice, Index m, Index n, Index k)
      : RandomProduct(dice, LocalArray<T>(dice, m, k), LocalArray<T>(dice, m, n)) {}

  Product<T> operands() { return {alpha, a.piece(), b.piece().transposed(), c.piece(), order}; }
  bool is_right() const { return c.equals(wanted); }

  T alpha;
  LocalArray<T> a;
  LocalArray<T> b;
  LocalArray<T> c;
  LocalArray<T> wanted;
  SummationOrder order;
};

/// Returns a random piece of a triangle.
template <class T>
LocalArray<T> random_piece(Dice& dice, Index rows, Index cols, bool may_be_unit) {
  Structure structure = random_triangle(dice);
  structure.unit = structure.unit && may_be_unit;
  structure.shift = dice.between(-20, 20);
  return {dice, rows, cols, structure, random_global_indices(dice, rows), random_global_indices(dice, cols)};
}

/// Returns a triangle of integers, by whose diagonal entries a division is exact.
template <class T>
LocalArray<T> exact_triangle(Dice& dice, Index n, Structure structure) {
  LocalArray<T> a(dice, n, n, structure);
  for (Index i = 0; i < n && !structure.unit; ++i) {
    if constexpr (std::is_floating_point_v<T>) {
      a.stored(i, i) = dice.among<T>({1, -1, 2, 3});
    } else {
      a.stored(i, i) = dice.among<T>({{3, 0}, {0, -2}, {1, 1}, {-2, 1}, {1, 2}});
    }
  }
  return a;
}

/// Checks a product with a random triangle, and then the solve that undoes it.
template <class T>
void check_triangle(Bench<T>& bench, Index n, Index width) {
  INFO("a triangle of order ", n, ", and ", width, " columns");
  const Structure structure = random_triangle(bench.dice);
  LocalArray<T> a = exact_triangle<T>(bench.dice, n, structure).maybe_conjugated(bench.dice);
  const LocalArray<T> x(bench.dice, n, width);
  LocalArray<T> product = x;
  product.fill([&](Index i, Index j) { return entry_of_product<T>(a, x, n, i, j); });

  LocalArray<T> b = x;
  apply_triangle<Action::multiply>(bench.context, a.matrix(), structure, b.matrix());
  CHECK(b.equals(product));
  apply_triangle<Action::solve>(bench.context, a.matrix(), structure, product.matrix());
  CHECK(product.equals(x));
}

/// Returns every order up to two slivers and one row, and those around the sizes at which the method changes.
template <class T>
std::vector<Index> orders_to_try(const MicroKernels<T>& micro) {
  std::vector<Index> orders{max_order_in_place, max_order_in_place + 1, 131, max_packed_order + 14};
  for (Index n = 1; n <= 2 * micro.tile_rows + 1; ++n) orders.push_back(n);
  return orders;
}

/// Kernels that have nothing but a gemm.
struct OnlyGemm {
  void multiply_add(double alpha, catrsm::Op op_a, catrsm::Block<const double> a, catrsm::Op op_b,
                    catrsm::Block<const double> b, catrsm::Block<double> c) const {
    multiply_add_by_loops(alpha, op_a, a, op_b, b, c);
  }
};

TEST_SUITE("packed kernels") {
  TEST_CASE_TEMPLATE("a packed product is exact for every ragged edge of a tile and of a block, in", T,
                     EVERY_SCALAR) {
    for_each_instruction_set<T>([](Bench<T>& bench) {
      for (Index m = 1; m <= 2 * bench.micro.tile_rows + 1; ++m) {
        for (Index n = 1; n <= 2 * bench.micro.tile_cols + 1; ++n) {
          for (const bool in_place : {false, true}) {
            const Index k = bench.dice.between(1, 2 * static_cast<int>(bench.micro.vector_size) + 3);
            RandomProduct<T> product(bench.dice, m, n, k);
            // These blocks are so small that every loop takes several turns.
            const Blocking blocking{bench.micro.vector_size + 1, bench.dice.between(1, 2), in_place,
                                    in_place};
            multiply_with<T>({bench.micro, 1}, product.operands(), blocking);
            CHECK_MESSAGE(product.is_right(), m, " x ", n, " x ", k);

            RandomProduct<T> small(bench.dice, m, n, k);
            CHECK(bench.routines.try_multiply_add(small.alpha, small.a.piece(), small.b.matrix(),
                                                  small.c.piece(), small.order));
            CHECK_MESSAGE(small.is_right(), m, " x ", n, " x ", k, ", as a small product");
          }
        }
      }
    });
  }

  TEST_CASE_TEMPLATE("a packed product is exact for small, thin, narrow, shallow and large shapes, in", T,
                     EVERY_SCALAR) {
    constexpr Index shapes[][3] = {{1, 1, 1},     {13, 7, 9},   {203, 1, 61},  {2, 211, 67},
                                   {6203, 3, 11}, {131, 8, 77}, {5, 9, 2100},  {31, 19, 331},
                                   {101, 53, 9},  {9, 4111, 5}, {109, 51, 341}};
    for_each_instruction_set<T>([&](Bench<T>& bench) {
      for (const auto& shape : shapes) {
        // Each turn draws the orders in memory anew, and those decide the method.
        for (int turn = 0; turn < 6; ++turn) {
          RandomProduct<T> product(bench.dice, shape[0], shape[1], shape[2]);
          multiply_packed<T>({bench.micro, 1}, product.operands());
          CHECK_MESSAGE(product.is_right(), shape[0], " x ", shape[1], " x ", shape[2]);
        }
      }
    });
  }

  TEST_CASE_TEMPLATE("a packed product keeps to the stored entries of pieces of triangles, in", T,
                     EVERY_SCALAR) {
    for_each_instruction_set<T>([](Bench<T>& bench) {
      Dice& dice = bench.dice;
      for (int turn = 0; turn < 90; ++turn) {
        const Index m = dice.between(1, 110);
        const Index n = dice.between(1, 30);
        const Index k = dice.between(1, 50);
        // The triangle is A, or C, or both.
        RandomProduct<T> product(
            dice, turn % 3 == 0 ? LocalArray<T>(dice, m, k) : random_piece<T>(dice, m, k, true),
            turn % 3 == 1 ? LocalArray<T>(dice, m, n) : random_piece<T>(dice, m, n, false));
        CHECK(bench.routines.try_multiply_add(product.alpha, product.a.piece(), product.b.matrix(),
                                              product.c.piece(), product.order));
        CHECK_MESSAGE(product.is_right(), "turn ", turn);
      }
    });
  }

  TEST_CASE("kernels that have only a gemm keep to the stored entries of pieces of triangles") {
    Dice dice(1);
    const OnlyGemm kernels;
    const LocalContext<OnlyGemm> context{kernels, SummationOrder::forwards};
    for (int turn = 0; turn < 90; ++turn) {
      const Index m = dice.between(1, 300);
      const Index n = dice.between(1, 70);
      const Index k = dice.between(1, 150);
      RandomProduct<double> product(
          dice, turn % 3 == 0 ? LocalArray<double>(dice, m, k) : random_piece<double>(dice, m, k, true),
          turn % 3 == 1 ? LocalArray<double>(dice, m, n) : random_piece<double>(dice, m, n, false));
      multiply_add_pieces(context, product.alpha, product.a.piece(), product.b.matrix(), product.c.piece());
      CHECK_MESSAGE(product.is_right(), "turn ", turn);
    }
  }

  TEST_CASE_TEMPLATE("a packed copy of a factor serves the products with any block of it, in", T,
                     EVERY_SCALAR) {
    for_each_instruction_set<T>([](Bench<T>& bench) {
      Dice& dice = bench.dice;
      for (int turn = 0; turn < 24; ++turn) {
        const Index m = dice.between(2, 200);
        const Index n = dice.among({2, 7, 21});
        const Index k = dice.between(2, 70);
        RandomProduct<T> product(
            dice, turn % 3 == 0 ? random_piece<T>(dice, m, k, true) : LocalArray<T>(dice, m, k),
            LocalArray<T>(dice, m, n));
        Product<T> operands = product.operands();
        const auto copy_of_a = bench.routines.try_pack(operands.a, Factor::left);
        const auto copy_of_b = bench.routines.try_pack(operands.bt.transposed(), Factor::right);
        operands.a.entries.packed = copy_of_a.get();
        operands.bt.entries.packed = copy_of_b.get();

        const auto in_two = [&](Index size) {
          const Index middle = dice.between(1, static_cast<int>(size) - 1);
          return std::array{Range{0, middle}, Range{middle, size}};
        };
        for (const Range rows : in_two(m)) {
          for (const Range cols : in_two(n)) {
            for (const Range depth : in_two(k))
              multiply_packed<T>({bench.micro, 1}, operands.for_rows(rows).for_cols(cols).for_depth(depth));
          }
        }
        CHECK_MESSAGE(product.is_right(), "turn ", turn);
      }
    });
  }

  TEST_CASE("a product reads a factor's packed copy, and not the factor") {
    for_each_instruction_set<double>([](Bench<double>& bench) {
      RandomProduct<double> product(bench.dice, 50, 30, 20);
      Product<double> operands = product.operands();
      if (operands.c.entries.row_major) operands = operands.transposed();
      const auto copy = bench.routines.try_pack(operands.a, Factor::left);
      operands.a.entries.packed = copy.get();
      fill(operands.a.entries, not_a_number);
      multiply_packed<double>({bench.micro, 1}, operands);
      CHECK(product.is_right());
    });
  }

  TEST_CASE_TEMPLATE("packed solves and products with a triangle are exact for every ragged edge, in", T,
                     EVERY_SCALAR) {
    for_each_instruction_set<T>([](Bench<T>& bench) {
      const MicroKernels<T>& micro = bench.micro;
      for (Index n = 1; n <= 2 * micro.tile_cols + 1; ++n) {
        for (Index width = 1; width <= 2 * micro.tile_rows + 1; ++width) check_triangle(bench, n, width);
      }
      for (Index n = max_order_in_place + 1; n <= max_order_in_place + micro.tile_cols; ++n) {
        for (const Index width : {Index{3}, Index{17}, 4 * micro.tile_rows + 5})
          check_triangle(bench, n, width);
      }
      for (const Index n : {max_packed_order, max_packed_order + 45}) check_triangle(bench, n, 19);
    });
  }

  TEST_CASE_TEMPLATE("a packed inverse leaves a small residual for every ragged edge, in", T, EVERY_SCALAR) {
    using Real = typename RealOf<T>::type;
    for_each_instruction_set<T>([](Bench<T>& bench) {
      for (const Index n : orders_to_try(bench.micro)) {
        const Structure structure = random_triangle(bench.dice);
        LocalArray<T> a(bench.dice, n, n, structure);
        a.fill([&](Index i, Index j) {
          return i == j ? T(2) + bench.dice.template scalar<T>() : a(i, j) / Real(4 * n);
        });
        LocalArray<T> x = a;
        invert_locally(bench.context, x.matrix(), structure);

        // Entries that pass are reset, so that one comparison also shows that nothing else was written.
        LocalArray<T> found = x;
        found.fill([&](Index i, Index j) {
          const T residual = entry_of_product<T>(a, x, n, i, j) - T(i == j ? 1 : 0);
          return std::abs(residual) <= 4 * std::numeric_limits<Real>::epsilon() ? a(i, j) : T(-1);
        });
        CHECK_MESSAGE(found.equals(a), "order ", n);
      }
    });
  }

  TEST_CASE_TEMPLATE("a packed Cholesky factor is exact, and a bad pivot is found, for every ragged edge, in",
                     T, EVERY_SCALAR) {
    for_each_instruction_set<T>([](Bench<T>& bench) {
      for (const Index n : orders_to_try(bench.micro)) {
        INFO("order ", n);
        LocalArray<T> l(bench.dice, n, n, {Structure::lower});
        for (Index i = 0; i < n; ++i) l.stored(i, i) = bench.dice.template among<T>({1, 2, 3});
        const auto l_adjoint = [&](Index i, Index j) { return conjugate(l(j, i)); };
        LocalArray<T> a = l;
        a.fill([&](Index i, Index j) { return entry_of_product<T>(l, l_adjoint, j + 1, i, j); });

        LocalArray<T> indefinite = a;
        CHECK(factor_locally(bench.context, a.matrix()) == n);
        CHECK(a.equals(l));

        const Index bad = bench.dice.between(0, static_cast<int>(n) - 1);
        indefinite.stored(bad, bad) -= l(bad, bad) * l(bad, bad);
        CHECK(factor_locally(bench.context, indefinite.matrix()) == bad);
        for (Index j = 0; j < bad; ++j) CHECK(indefinite(bad - 1, j) == l(bad - 1, j));
      }
    });
  }

  TEST_CASE("a packed product adds its terms in the order that it is given, unless it is wide") {
    constexpr double largest = std::numeric_limits<double>::max();
    constexpr Index shapes[][3] = {{13, 5, 3}, {203, 2, 61}, {9, 30, 2100}, {109, 47, 341}};
    for_each_instruction_set<double>([&](Bench<double>& bench) {
      for (const auto& shape : shapes) {
        for (int turn = 0; turn < 8; ++turn) {
          // The first three terms are −largest, largest and largest, so the sum overflows from the other end.
          RandomProduct<double> product(bench.dice, shape[0], shape[1], shape[2]);
          const Index last = shape[2] - 1;
          product.a.fill([&](Index, Index j) {
            const Index position = product.order == SummationOrder::forwards ? j : last - j;
            return position == 0 ? -largest : (position < 3 ? largest : 0);
          });
          product.b.fill([](Index, Index) { return 1.0; });
          product.c.fill([](Index, Index) { return 0.0; });
          product.wanted.fill([&](Index, Index) { return largest; });
          CHECK(bench.routines.try_multiply_add(1, product.a.piece(), product.b.matrix(), product.c.piece(),
                                                product.order));
          CHECK(product.is_right());
        }
      }
    });
  }

  TEST_CASE("a product can still pack when the program is ending") {
    static const auto is_right = [] {
      Dice dice(1);
      RandomProduct<double> product(dice, 70, 70, 70);
      multiply_packed<double>({fastest_micro_kernels<double>(), 1}, product.operands());
      return product.is_right();
    };
    CHECK(is_right());
    // This runs after the thread's packing buffers have been freed. The address sanitizer would see a use of
    // them.
    std::atexit([] {
      if (!is_right()) std::abort();
    });
  }

  TEST_CASE("the spare lanes of a vector raise no floating-point flag beside an infinity") {
    for_each_instruction_set<double>([](Bench<double>& bench) {
      const auto one = [](Index, Index) { return 1.0; };
      for (Index m = 1; m <= bench.micro.tile_rows + 1; ++m) {
        RandomProduct<double> product(bench.dice, m, m, 3);
        LocalArray<double> triangle(bench.dice, m, m, {Structure::lower});
        for (LocalArray<double>* operand : {&product.a, &product.b, &product.c, &triangle})
          operand->fill(one);
        product.a.stored(0, 0) = product.b.stored(0, 0) = triangle.stored(m - 1, 0) = HUGE_VAL;

        std::feclearexcept(FE_ALL_EXCEPT);
        multiply_packed<double>({bench.micro, 1}, product.operands());
        apply_triangle<Action::multiply>(bench.context, triangle.matrix(), {Structure::lower},
                                         product.c.matrix());
        CHECK_MESSAGE(std::fetestexcept(FE_INVALID) == 0, m, " rows");
      }
    });
  }

  TEST_CASE("a packed solve divides complex numbers as well as scalar division does, over the whole range") {
    using T = std::complex<double>;
    for_each_instruction_set<T>([](Bench<T>& bench) {
      for (const int exponent_of_d : {-1070, -1000, -500, -3, 0, 400, 1023}) {
        for (const int exponent_of_b : {-1070, -1000, 0, 1023}) {
          for (const T direction : {T(1.75, 1.5), T(-0.125, 1.75), T(1.5, 0)}) {
            T d = std::ldexp(1.0, exponent_of_d) * direction;
            const T b = std::ldexp(1.0, exponent_of_b) * T(1.875, 1.75);
            std::array x{b, b};  // A single column would not be solved in vectors.
            const T wanted = quotient(b, d);
            if (!std::isnormal(std::abs(wanted))) continue;
            apply_triangle<Action::solve>(bench.context, LocalMatrix<T>::dense(&d, 1, 1), {Structure::lower},
                                          LocalMatrix<T>::dense(x.data(), 1, 2));
            CHECK_MESSAGE(std::abs(x[1] - wanted) <= 0x1p-51 * std::abs(wanted), exponent_of_b, " over ",
                          exponent_of_d);
          }
        }
      }
    });
  }
}

}  // namespace
