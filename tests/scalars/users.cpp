#include "../support/scalars.hpp"
#include "../support/thrown.hpp"
#include "../support/world.hpp"

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <boost/multiprecision/cpp_int.hpp>

namespace {
using namespace support;
using boost::multiprecision::cpp_bin_float_50;
using boost::multiprecision::cpp_rational;

template <class T>
T fraction(Index numerator, int denominator) {
  return T(static_cast<int>(numerator)) / T(denominator);
}

template <class T>
T entry_of_a(Index i, Index j) {
  return i == j ? fraction<T>(6 + i % 3, 3) : fraction<T>((i * 7 + j * 3) % 11 - 5, 70);
}

template <class T>
T entry_of_x(Index i, Index j) {
  return fraction<T>((i * 5 + j) % 13 - 6, 7);
}

/// Entry (i, j) of L·X.
template <class T, class Entry>
T entry_of_product(Index i, Index j, Entry of_a) {
  T sum(0);
  for (Index k = 0; k <= i; ++k) sum = sum + T(of_a(i, k) * entry_of_x<T>(k, j));
  return sum;
}

template <class View, class Right>
bool all_entries(const View& a, Right right) {
  bool all = true;
  for (Index j = 0; j < a.local_cols(); ++j) {
    for (Index i = 0; i < a.local_rows(); ++i)
      all = all && right(a.local(i, j), a.global_row(i), a.global_col(j));
  }
  return all;
}

/// Solves for a known X by each algorithm, and through an inverse.
template <class T>
void check_scalar(Verdict on_inverses, const std::function<bool(const T&, const T&)>& same) {
  on_ranks(6, [&](const World& world) {
    constexpr Index n = 23;
    const Grid grid{world};
    const auto a = generate(grid, n, n, entry_of_a<T>);
    const auto b =
        generate(grid, n, 9, [](Index i, Index j) { return entry_of_product<T>(i, j, entry_of_a<T>); });
    const auto is_x = [&](const T& found, Index i, Index j) { return same(found, entry_of_x<T>(i, j)); };
    for (const Algorithm algorithm : {Algorithm::iterative, Algorithm::recursive, Algorithm::substitution}) {
      auto x = b;
      const Report report = trsm(
          lower(a), x, {.algorithm = algorithm, .block = 8, .cube = Cube{2, 1, 3}, .inversion_block = 2});
      CHECK(all_entries(x.view(), is_x));
      CHECK(report.verdict == (algorithm == Algorithm::iterative ? on_inverses : Verdict::not_needed));
    }
    auto inverse = a;
    auto x = b;
    trtri(lower(inverse), {.inversion_block = 4});
    trmm(lower(inverse), x);
    CHECK(all_entries(x.view(), is_x));
  });
}

/// Makes A = L·Lᵀ, factors it again, and spoils a pivot.
template <class T>
void check_cholesky(const std::function<bool(const T&, const T&)>& same) {
  on_ranks(6, [&](const World& world) {
    const auto entry = [](Index i, Index j) { return i < j ? T(0) : entry_of_a<T>(i, j); };
    const auto l = generate(Grid{world}, 23, 23, entry);
    auto a = zeros<T>(l.grid(), 23, 23);
    herk(T(1), l, T(0), lower(a));
    auto spoiled = a;
    potrf(lower(a), {.block = 10, .cube = Cube{1, 2, 3}});
    CHECK(all_entries(a.view(), [&](const T& found, Index i, Index j) { return same(found, entry(i, j)); }));
    fill(spoiled.block(14, 14, 1, 1), [](Index, Index) { return T(0); });
    CHECK(throws<NotPositiveDefinite>("index 14", [&] { potrf(lower(spoiled)); }));
  });
}

TEST_SUITE("users' scalars") {
  TEST_CASE("a square root may be `sqrt` or a trait, and needs no order") {
    check_cholesky<cpp_bin_float_50>([](const auto& a, const auto& b) { return abs(a - b) < 1e-49; });
    check_cholesky<Boxed>([](const Boxed& a, const Boxed& b) { return std::abs((a - b).get()) < 4e-15; });
    static_assert(!detail::HasSquareRoot<Modular>);
  }

  TEST_CASE("norms have the scalar's own precision and range, or else are doubles") {
    on_ranks(6, [](const World& world) {
      const auto all = [&]<class T>(const T& value) {
        return generate(Grid{world}, 3, 3, [=](Index, Index) { return value; });
      };
      const cpp_bin_float_50 vast("-1e5000");
      CHECK(abs(norm(all(vast)) / vast + 3) < 1e-49);
      CHECK(abs(column_norms(all(vast), Norm::one).data()[2] / vast + 3) < 1e-49);
      CHECK(abs(6 * rcond(lower(all(vast))) - 1) < 1e-48);
      CHECK(norm(all(-1e4000L), Norm::largest) == 1e4000L);
      CHECK(norm(all(Boxed(-2))) == 6);
      CHECK(rcond(upper(all(Boxed(-2)))) == doctest::Approx(1.0 / 6));
      CHECK(norm(all(fraction<cpp_rational>(-1, 4))) == 0.75);

      auto modular = all(Modular(5));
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

  TEST_CASE("long double") {
    check_scalar<long double>(Verdict::accepted,
                              [](long double a, long double b) { return std::abs(a - b) < 2e-18L; });
  }

  TEST_CASE("50 digits") {
    using T = cpp_bin_float_50;
    check_scalar<T>(Verdict::accepted, [](const T& a, const T& b) { return abs(a - b) < 1e-49; });
  }

  TEST_CASE("a type on the heap") {
    check_scalar<Boxed>(Verdict::accepted,
                        [](const Boxed& a, const Boxed& b) { return std::abs((a - b).get()) < 4e-15; });
  }

  TEST_CASE("rationals, exactly, also through Eigen") {
    check_scalar<cpp_rational>(Verdict::not_needed, std::equal_to{});
    on_ranks(4, [](const World& world) {
      const Grid grid{world};
      const auto whole = gather(generate(grid, 5, 4, entry_of_x<cpp_rational>));
      CHECK(all_entries(scatter(grid, whole).view(), [](const auto& found, Index i, Index j) {
        return found == entry_of_x<cpp_rational>(i, j);
      }));
    });
  }

  TEST_CASE("integers mod p, exactly") { check_scalar<Modular>(Verdict::not_needed, std::equal_to{}); }

  TEST_CASE("dual numbers, which cannot be guarded, with their derivatives") {
    check_scalar<Dual>(Verdict::cannot_judge,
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

  TEST_CASE("the short cuts for 0 are taken where they are sound, and only there") {
    on_ranks(4, [](const World& world) {
      const auto all = [&]<class T>(const T& value) {
        return generate(Grid{world}, 9, 9, [=](Index, Index) { return value; });
      };
      auto dual = all(Dual(6));
      trsm(Dual(0, 1), lower(all(Dual(2))), dual);
      CHECK(all_entries(dual.view(), [](Dual x, Index i, Index) { return x.slope == (i == 0 ? 3 : 0); }));
      // None of these triangles could be solved with.
      auto modular = all(Modular(6));
      auto precise = all(std::numeric_limits<cpp_bin_float_50>::quiet_NaN());
      trsm(Modular(0), lower(all(Modular(0))), modular);
      trsm(cpp_bin_float_50(0), lower(all(cpp_bin_float_50(0))), precise);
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

#ifndef CATRSM_TEST_MPI
  TEST_CASE("a wide problem in 50 digits keeps to a limit that binds, on 7 and on 13 ranks") {
    using T = cpp_bin_float_50;
    constexpr Index n = 125;
    constexpr Index k = 20000;
    constexpr Index limit = 3'000'000;
    for (const int ranks : {7, 13}) {
      simulate(ranks, [&](const Simulated& world) {
        const auto a =
            generate(Grid{world}, n, n, [](Index i, Index j) { return T(i == j ? 2 : (j == 0 ? 1 : 0)); });
        auto x = generate(a.grid(), n, k, [](Index i, Index j) { return T(i == 0 ? 2 * j : j); });
        const Options options{.algorithm = ranks == 7 ? Algorithm::iterative : Algorithm::recursive,
                              .cube = Cube{ranks == 7 ? 1 : 2, 1, ranks == 7 ? 7 : 6},
                              .workspace_limit = limit};
        Report report;
        CHECK(world.measure([&] { report = trsm(lower(a), x, options); }).workspace <= limit);
        CHECK(report.plan.panel < k);
        CHECK(all_entries(x.view(),
                          [](const T& found, Index i, Index j) { return found == (i == 0 ? j : 0); }));
      });
    }
  }
#endif
}

}  // namespace
