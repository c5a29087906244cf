// Tests with scalars that users might bring: long double, multiple precision, rationals, integers modulo a
// prime, and dual numbers.
//
// MPI sends a scalar either as plain bytes or serialized. So on MPI, only one scalar of each kind is tested.

#include "../support/known_answers.hpp"
#include "../support/scalars.hpp"
#include "../support/thrown.hpp"
#include "../support/world.hpp"

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <boost/multiprecision/cpp_int.hpp>

namespace {
using namespace support;
using boost::multiprecision::cpp_bin_float_50;
using boost::multiprecision::cpp_rational;

TEST_SUITE("users' scalars") {
  TEST_CASE("solves and inversions are accurate in long double") {
    check_solves<long double>(Verdict::accepted,
                              [](long double a, long double b) { return std::abs(a - b) < 2e-18L; });
  }

  TEST_CASE("solves and inversions are exact in rationals, which also survive gather and scatter") {
    check_solves<cpp_rational>(Verdict::not_needed, std::equal_to{});
    on_ranks(4, [](const World& world) {
      const Grid grid{world};
      const auto whole = gather(generate(grid, 5, 4, entry_of_x<cpp_rational>));
      CHECK(all_entries(scatter(grid, whole).view(), [](const auto& found, Index i, Index j) {
        return found == entry_of_x<cpp_rational>(i, j);
      }));
    });
  }

  TEST_CASE("LU is exact in rationals") { check_lu<cpp_rational>(std::equal_to{}); }

#ifndef CATRSM_TEST_MPI
  TEST_CASE("LU is exact modulo a prime, and accurate in a scalar that has no default constructor") {
    check_lu<Modular>(std::equal_to{});
    check_lu<Boxed>([](const Boxed& a, const Boxed& b) { return std::abs((a - b).get()) < 4e-15; });
  }

  TEST_CASE("LU pivots by size, and finds a determinant, beyond the range of a double") {
    using T = cpp_bin_float_50;
    on_ranks(4, [](const World& world) {
      // This is 10⁻⁵⁰⁰⁰ times the matrix with the rows (1, 2) and (3, 4).
      auto a =
          generate(Grid{world}, 2, 2, [](Index i, Index j) { return T(T("1e-5000") * (2 * i + j + 1)); });
      Permutation p;
      CHECK(getrf(a, p).pivot_growth == 1);
      CHECK(p.order() == std::vector<Index>{1, 0});
      const auto [sign, log_abs] = log_determinant(a, p);
      CHECK(sign == -1);
      CHECK(abs(log_abs - log(T("2e-10000"))) < 1e-44);
    });
  }

  TEST_CASE("potrf takes a square root from `sqrt` or from ScalarTraits, and needs no order") {
    check_cholesky<cpp_bin_float_50>([](const auto& a, const auto& b) { return abs(a - b) < 1e-49; });
    check_cholesky<Boxed>([](const Boxed& a, const Boxed& b) { return std::abs((a - b).get()) < 4e-15; });
    static_assert(!detail::HasSquareRoot<Modular>);
  }

  TEST_CASE("the root of a pivot in cpp_bin_float is within ε, over all its range") {
    using T = cpp_bin_float_50;
    for (const T& x : {T(2), T(T(1) / 3), T("7e-500001"), T("5e500000"), std::numeric_limits<T>::max(),
                       std::numeric_limits<T>::min()})
      CHECK(abs(detail::root_of_pivot(x).value_or(0) - sqrt(x)) <=
            std::numeric_limits<T>::epsilon() * sqrt(x));
    CHECK(detail::root_of_pivot(T(49)) == T(7));
  }

  TEST_CASE("least_squares is accurate to 50 digits, and needs nothing of a scalar but a square root") {
    check_least_squares<cpp_bin_float_50>([](const auto& a, const auto& b) { return abs(a - b) < 1e-48; });
    // X is a constant, so its slope is 0.
    check_least_squares<RootedDual>(
        [](Dual a, Dual b) { return std::abs(a.value - b.value) + std::abs(a.slope) < 4e-15; });
    static_assert(!detail::HasMagnitude<RootedDual> && !detail::Guardable<RootedDual>);
  }

  TEST_CASE("norms have the scalar's own precision and range, or else are doubles") {
    on_ranks(6, [](const World& world) {
      const auto filled = [&]<class T>(const T& value) {
        return generate(Grid{world}, 3, 3, [=](Index, Index) { return value; });
      };
      const cpp_bin_float_50 vast("-1e5000");
      CHECK(abs(norm(filled(vast)) / vast + 3) < 1e-49);
      CHECK(abs(column_norms(filled(vast), Norm::one).data()[2] / vast + 3) < 1e-49);
      CHECK(abs(6 * rcond(lower(filled(vast))) - 1) < 1e-48);
      CHECK(norm(filled(-1e4000L), Norm::largest) == 1e4000L);
      CHECK(norm(filled(Boxed(-2))) == 6);
      CHECK(rcond(upper(filled(Boxed(-2)))) == doctest::Approx(1.0 / 6));
      CHECK(norm(filled(fraction<cpp_rational>(-1, 4))) == 0.75);

      auto modular = filled(Modular(5));
      add(Modular(2), transpose(modular), Modular(3), modular);
      CHECK(diagonal(modular).data()[2] == Modular(25));
    });
  }

  TEST_CASE("a norm keeps the slopes of entries that tie, and rcond takes a scalar with two constructors") {
    on_ranks(4, [](const World& world) {
      const auto a =
          generate(Grid{world}, 2, 2, [](Index i, Index j) { return OrderedDual(1.0, i + j == 0 ? 1 : 0); });
      CHECK(norm(a).value == 2);
      CHECK(norm(a).slope == 0.5);
      CHECK(rcond(lower(a)).value >= 0.25);
    });
  }

  TEST_CASE("solves and inversions are accurate to 50 digits in cpp_bin_float_50") {
    using T = cpp_bin_float_50;
    check_solves<T>(Verdict::accepted, [](const T& a, const T& b) { return abs(a - b) < 1e-49; });
  }

  TEST_CASE("solves and inversions are exact in the integers modulo a prime") {
    check_solves<Modular>(Verdict::not_needed, std::equal_to{});
  }

  TEST_CASE("solves in dual numbers give the right derivatives, and use inverses only if the guard is off") {
    check_solves<Dual>(Verdict::cannot_judge,
                       [](Dual a, Dual b) { return std::abs(a.value - b.value) < 4e-15; });
    // With B = L(t)·X for a constant X, α(t)·L(t)⁻¹·B has the derivative α′·X.
    on_ranks(6, [](const World& world) {
      const auto of_a = [](Index i, Index j) {
        return Dual(entry_of_a<double>(i, j), entry_of_x<double>(j, i));
      };
      const auto a = generate(Grid{world}, 23, 23, of_a);
      for (const bool guard : {true, false}) {
        auto x =
            generate(a.grid(), 23, 9, [&](Index i, Index j) { return entry_of_product<Dual>(i, j, of_a); });
        const Report report =
            trsm(Dual(1, 3), lower(a), x, {.algorithm = Algorithm::iterative, .block = 8, .guard = guard});
        CHECK(report.plan.algorithm == (guard ? Algorithm::substitution : Algorithm::iterative));
        CHECK(all_entries(x.view(), [](Dual found, Index i, Index j) {
          return std::abs(found.slope - 3 * entry_of_x<double>(i, j)) < 2e-14;
        }));
      }
    });
  }

  TEST_CASE("trsm skips the solve for α = 0, unless α is a dual number with a slope") {
    on_ranks(4, [](const World& world) {
      const auto filled = [&]<class T>(const T& value) {
        return generate(Grid{world}, 9, 9, [=](Index, Index) { return value; });
      };
      auto dual = filled(Dual(6));
      trsm(Dual(0, 1), lower(filled(Dual(2))), dual);
      CHECK(all_entries(dual.view(), [](Dual x, Index i, Index) { return x.slope == (i == 0 ? 3 : 0); }));

      // These triangles are singular, so trsm would throw if it did not take the short cut.
      auto modular = filled(Modular(6));
      auto precise = filled(std::numeric_limits<cpp_bin_float_50>::quiet_NaN());
      trsm(Modular(0), lower(filled(Modular(0))), modular);
      trsm(cpp_bin_float_50(0), lower(filled(cpp_bin_float_50(0))), precise);
      CHECK((modular.view().local(0, 0) == Modular(0) && precise.view().local(0, 0) == 0));
      static_assert(!detail::has_plain_equality<Dual> && detail::has_plain_equality<Boxed>);
    });
  }

  TEST_CASE("a NaN in an inversion that cannot be guarded stays in its column") {
    on_ranks(4, [](const World& world) {
      auto a = generate(Grid{world}, 23, 23, [](Index i, Index j) {
        return Dual(i == 1 && j == 0 ? std::nan("") : entry_of_a<double>(i, j));
      });
      trtri(lower(a));
      CHECK(all_entries(a.view(),
                        [](Dual x, Index i, Index j) { return std::isnan(x.value) == (j == 0 && i > 0); }));
    });
  }

  TEST_CASE("a wide solve in 50 digits goes in panels to keep within a tight workspace limit") {
    using T = cpp_bin_float_50;
    constexpr Index n = 125;
    constexpr Index k = 20000;
    constexpr Index limit = 3'000'000;
    const auto check = [&](int ranks, const Options& options) {
      simulate(ranks, [&](const Simulated& world) {
        // L has 2 on its diagonal and 1 in the rest of its first column. So X is 0 but for X(0, j) = j.
        const auto a = generate(Grid{world}, n, n, [](Index i, Index j) {
          if (i == j) return T(2);
          return T(j == 0 ? 1 : 0);
        });
        auto x = generate(a.grid(), n, k, [](Index i, Index j) { return T(i == 0 ? 2 * j : j); });
        Report report;
        CHECK(world.measure([&] { report = trsm(lower(a), x, options); }).workspace <= limit);
        CHECK(report.plan.panel < k);
        CHECK(all_entries(x.view(),
                          [](const T& found, Index i, Index j) { return found == (i == 0 ? j : 0); }));
      });
    };
    check(7, {.algorithm = Algorithm::iterative, .cube = Cube{1, 1, 7}, .workspace_limit = limit});
    check(13, {.algorithm = Algorithm::recursive, .cube = Cube{2, 1, 6}, .workspace_limit = limit});
  }
#endif
}

}  // namespace
