// Tests the packed products against plain loops. It needs no ranks, so that it can also be built for
// another processor and run under an emulator.

#include "../support/instruction_sets.hpp"
#include "../support/local_arrays.hpp"

#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/piece_product.hpp>

#include <doctest/doctest.h>

#include <array>
#include <cfenv>
#include <cstdlib>
#include <limits>
#include <utility>

namespace {
using namespace support;
using namespace catrsm::detail;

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

/// Kernels that have nothing but a gemm.
struct OnlyGemm {
  void multiply_add(double alpha, catrsm::Op op_a, catrsm::Block<const double> a, catrsm::Op op_b,
                    catrsm::Block<const double> b, catrsm::Block<double> c) const {
    multiply_add_by_loops(alpha, op_a, a, op_b, b, c);
  }
};

TEST_SUITE("packed products") {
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

  TEST_CASE_TEMPLATE("a small product of one column is exact for every ragged edge of a tall tile, in", T,
                     EVERY_SCALAR) {
    for_each_instruction_set<T>([](Bench<T>& bench) {
      for (Index m = 1; m <= 3 * bench.micro.tall_tile_rows; ++m) {
        // Only an A that is stored by columns gets tall tiles, and each turn draws the orders in memory anew.
        for (int turn = 0; turn < 8; ++turn) {
          RandomProduct<T> product(bench.dice, m, 1, 5);
          CHECK(bench.routines.try_multiply_add(product.alpha, product.a.piece(), product.b.matrix(),
                                                product.c.piece(), product.order));
          CHECK_MESSAGE(product.is_right(), m, " rows");
        }
      }
    });
  }

  TEST_CASE("a matrix fits the first-level cache in place only if its columns do not compete for it") {
    const auto square = [](Index order, Index leading_dimension) {
      return LocalMatrix<double>{{nullptr, order, order, leading_dimension}};
    };
    CHECK(fits_first_level_in_place(square(64, 64)));
    CHECK(fits_first_level_in_place(square(64, 2040)));
    CHECK(fits_first_level_in_place(square(8, 2048)));
    CHECK_FALSE(fits_first_level_in_place(square(9, 2048)));
    CHECK_FALSE(fits_first_level_in_place(square(65, 65)));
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
      multiply_packed<double>({instruction_sets<double>().front().micro, 1}, product.operands());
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
}

}  // namespace
