// Tests the packed triangular routines against plain loops. It needs no ranks, so that it can also be built
// for another processor and run under an emulator.

#include "../support/instruction_sets.hpp"
#include "../support/local_arrays.hpp"

#include <catrsm/detail/local/local_cholesky.hpp>

#include <doctest/doctest.h>

#include <array>
#include <complex>
#include <limits>
#include <vector>

namespace {
using namespace support;
using namespace catrsm::detail;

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

/// Returns every order up to two slivers beyond plain loops, and those around the sizes at which the method
/// changes.
template <class T>
std::vector<Index> orders_to_try(const MicroKernels<T>& micro) {
  std::vector<Index> orders{max_order_in_place, max_order_in_place + 1, 131, max_packed_order + 14};
  for (Index n = 1; n <= max_order_for_plain_loops + 2 * micro.tile_rows; ++n) orders.push_back(n);
  return orders;
}

TEST_SUITE("packed triangles") {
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
      // One column is solved by plain loops, whose form depends on the order in memory that each turn draws.
      for (int turn = 0; turn < 200; ++turn) check_triangle(bench, 1 + turn % 20, 1);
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
