#pragma once

// Checks for any scalar. Eigen cannot compute in all of them, so each problem is made from a known answer,
// entry by entry.

#include "thrown.hpp"
#include "world.hpp"

#include <functional>

namespace support {

template <class T>
T fraction(Index numerator, int denominator) {
  return T(static_cast<int>(numerator)) / T(denominator);
}

/// Returns entry (i, j) of a matrix whose lower triangle L is well conditioned.
template <class T>
T entry_of_a(Index i, Index j) {
  return i == j ? fraction<T>(6 + i % 3, 3) : fraction<T>((i * 7 + j * 3) % 11 - 5, 70);
}

/// Returns entry (i, j) of the solution X.
template <class T>
T entry_of_x(Index i, Index j) {
  return fraction<T>((i * 5 + j) % 13 - 6, 7);
}

/// Returns entry (i, j) of L·X, where `of_a` gives the entries of L.
template <class T, class Entry>
T entry_of_product(Index i, Index j, Entry of_a) {
  T sum(0);
  for (Index k = 0; k <= i; ++k) sum = sum + T(of_a(i, k) * entry_of_x<T>(k, j));
  return sum;
}

/// Returns whether `is_right(entry, i, j)` holds throughout this rank's piece. The indices are global.
template <class View, class Predicate>
bool all_entries(const View& a, Predicate is_right) {
  for (Index j = 0; j < a.local_cols(); ++j) {
    for (Index i = 0; i < a.local_rows(); ++i) {
      if (!is_right(a.local(i, j), a.global_row(i), a.global_col(j))) return false;
    }
  }
  return true;
}

/// Checks that each algorithm of trsm finds X from L·X, and that trtri followed by trmm does too. The
/// iterative algorithm must report `iterative_verdict`, and `same` says whether two entries agree.
template <class T>
void check_solves(Verdict iterative_verdict, const std::function<bool(const T&, const T&)>& same) {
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
      CHECK(report.verdict == (algorithm == Algorithm::iterative ? iterative_verdict : Verdict::not_needed));
    }
    auto inverse = a;
    auto x = b;
    trtri(lower(inverse), {.inversion_block = 4});
    trmm(lower(inverse), x);
    CHECK(all_entries(x.view(), is_x));
  });
}

/// Checks that potrf finds L from L·Lᵀ, and that it reports the right pivot if a diagonal entry is set to 0.
template <class T>
void check_cholesky(const std::function<bool(const T&, const T&)>& same) {
  on_ranks(6, [&](const World& world) {
    const auto entry = [](Index i, Index j) { return i < j ? T(0) : entry_of_a<T>(i, j); };
    const auto l = generate(Grid{world}, 23, 23, entry);
    auto a = zeros<T>(l.grid(), 23, 23);
    using Real = typename detail::RealOf<T>::type;
    herk(Real(1), l, Real(0), lower(a));
    auto spoiled = a;
    potrf(lower(a), {.block = 10, .cube = Cube{1, 2, 3}});
    CHECK(all_entries(a.view(), [&](const T& found, Index i, Index j) { return same(found, entry(i, j)); }));
    fill(spoiled.block(14, 14, 1, 1), [](Index, Index) { return T(0); });
    CHECK(throws<NotPositiveDefinite>("index 14", [&] { potrf(lower(spoiled)); }));
  });
}

/// Checks that getrf and getrs find X from A·X, and that getri followed by gemm does too. A is a lower
/// triangle with its rows in reverse order, so its first pivots cannot lie on the diagonal. Then it checks
/// that a zero column is reported.
template <class T>
void check_lu(const std::function<bool(const T&, const T&)>& same) {
  on_ranks(6, [&](const World& world) {
    constexpr Index n = 23;
    const Grid grid{world};
    const auto reversed = [](Index i, Index j) { return n - 1 - i < j ? T(0) : entry_of_a<T>(n - 1 - i, j); };
    const auto b = generate(
        grid, n, 3, [](Index i, Index j) { return entry_of_product<T>(n - 1 - i, j, entry_of_a<T>); });
    const auto is_x = [&](const T& found, Index i, Index j) { return same(found, entry_of_x<T>(i, j)); };
    Permutation p;
    for (const Options& options :
         {Options{.block = 4, .cube = Cube{2, 1, 3}}, Options{.block = 10, .cube = Cube{3, 2, 1}}}) {
      auto lu = generate(grid, n, n, reversed);
      auto x = b;
      getrf(lu, p, options);
      getrs(lu, p, x);
      CHECK(all_entries(x.view(), is_x));
      getri(lu, p);
      gemm(lu, b, x);
      CHECK(all_entries(x.view(), is_x));
    }
    auto singular = generate(grid, n, n, [&](Index i, Index j) { return j == 14 ? T(0) : reversed(i, j); });
    CHECK(throws<SingularMatrix>("index 14", [&] { getrf(singular, p, {.block = 4}); }));
  });
}

/// Checks that least_squares finds X from A·X, that qr takes one pass or two, and that a repeated column is
/// reported. A is a lower triangle on top of some rows that are all alike.
template <class T>
void check_least_squares(const std::function<bool(const T&, const T&)>& same) {
  on_ranks(6, [&](const World& world) {
    constexpr Index n = 9;
    const Grid grid{world};
    auto x = zeros<T>(grid, n, 2);
    auto r = zeros<T>(grid, n, n);
    for (const int passes : {1, 2}) {
      auto a = generate(grid, 2 * n, n, [&](Index i, Index j) {
        if (i >= n) return fraction<T>(passes - 1, 1);
        return i < j ? T(0) : entry_of_a<T>(i, j);
      });
      auto b = zeros<T>(grid, 2 * n, 2);
      gemm(a, generate(grid, n, 2, entry_of_x<T>), b);
      for (const Cube cube : {Cube{1, 6, 1}, Cube{2, 1, 3}}) {
        CHECK(qr(copy(a), upper(r), {.cube = cube}).passes == passes);
        least_squares(copy(a), b, x, {.cube = cube});
        CHECK(all_entries(
            x.view(), [&](const T& found, Index i, Index j) { return same(found, entry_of_x<T>(i, j)); }));
      }
      redistribute(a.block(0, 2, 2 * n, 1), a.block(0, 5, 2 * n, 1));
      CHECK(throws<RankDeficient>("index 5", [&] { least_squares(a, b, x); }));
    }
  });
}

}  // namespace support
