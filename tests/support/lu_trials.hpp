#pragma once

// Random trials of getrf, getrs, getri and the routines that use their factors, checked by LAPACK's ratios or
// against Eigen.

#include "lapack_ratios.hpp"
#include "trials.hpp"

#include <Eigen/LU>

namespace support {

/// Returns the m × min(m, n) factor L, with its zeros and ones written out.
template <class M>
M l_in(const M& lu) {
  return M::NullaryExpr(lu.rows(), std::min(lu.rows(), lu.cols()), [&](Index i, Index j) {
    return i > j ? lu(i, j) : typename M::Scalar(i == j ? 1 : 0);
  });
}

/// Returns the min(m, n) × n factor U, with its zeros written out.
template <class M>
M u_in(const M& lu) {
  return M::NullaryExpr(std::min(lu.rows(), lu.cols()), lu.cols(),
                        [&](Index i, Index j) { return i <= j ? lu(i, j) : typename M::Scalar(0); });
}

/// Returns P·A. It makes the swaps one by one, as a program that was written for LAPACK would.
template <class M>
M with_swaps(const Permutation& p, M a) {
  const std::vector<Index> swaps = p.swaps();
  for (Index i = 0; i < std::min(a.rows(), a.cols()); ++i) a.row(i).swap(a.row(swaps[i]));
  return a;
}

/// Returns LAPACK's ratio for an LU factorization in T, which is ‖L·U − P·A‖₁ / (n·‖A‖₁·u).
template <class T, class M>
double lu_ratio(const M& a, const M& lu, const Permutation& p) {
  return ratio_in<T>(M(l_in(lu) * u_in(lu) - with_swaps(p, a)),
                     static_cast<double>(a.cols()) * largest_column_sum(a));
}

/// Checks the LU family on the grid, the sizes and the options of a Trial. A kind on the right makes it work
/// through transposed views.
template <class T, class G, class K>
class LuTrial : public Trial<T, G, K> {
  using Base = Trial<T, G, K>;
  using Whole = Eigen::MatrixX<T>;
  using Base::dice, Base::kind, Base::n, Base::k, Base::tile, Base::options, Base::grid, Base::kernels;
  using Base::run_within_limit, Base::wide, Base::last_report;

 public:
  explicit LuTrial(const Base& trial) : Base(trial) {
    if (dice.one_in(4)) options.pivoting = Pivoting::partial;
  }

  /// Checks getrf of an n × k matrix, and what it reports.
  void factor() {
    const Whole a = dice.template matrix<T>(n, k);
    Operand placed = place(a);
    Permutation p;
    LuReport report;
    const Index used = workspace_of([&] {
      run_within_limit("getrf", [&] { return report = getrf(placed.view(), p, options, kernels()); });
    });
    REQUIRE(p.size() == n);
    if (grid().my_row() >= 0) CHECK(used <= report.plan.predicted.workspace);
    const Reference lu = wide(placed.result());
    if (!is_root(grid()) || lu.size() == 0) return;
    CHECK(lu_ratio<T>(wide(a), lu, p) <= most_ratio);
    // The pivots of complex numbers are chosen by |re| + |im|, so partial pivoting allows up to √2.
    const double bound_of_partial = Eigen::NumTraits<T>::IsComplex ? 1.415 : 1;
    CHECK(l_in(lu).cwiseAbs().maxCoeff() <= (options.pivoting == Pivoting::partial ? bound_of_partial : 8));
    CHECK(report.pivot_growth ==
          doctest::Approx(u_in(lu).cwiseAbs().maxCoeff() / wide(a).cwiseAbs().maxCoeff()));
  }

  /// Checks getrs, with the Op of the kind.
  void solve_general() {
    const Whole a = dice.template matrix<T>(n, n);
    const Whole b = dice.template matrix<T>(n, k);
    Operand lu = place(a);
    Operand placed_b(dice, grid(), b, tile, dice.one_in(4));
    const Permutation p = factored(lu);
    run_within_limit("getrs",
                     [&] { return getrs(kind.op, lu.view(), p, placed_b.view(), options, kernels()); });
    const Reference x = wide(placed_b.result());
    if (!is_root(grid())) return;
    const Reference op_a = with_op(kind.op, wide(a));
    CHECK(ratio_in<T>(Reference(wide(b) - op_a * x), largest_column_sum(op_a) * largest_column_sum(x)) <=
          most_ratio);
  }

  /// Checks getri.
  void invert_general() {
    const Whole a = dice.template matrix<T>(n, n);
    Operand lu = place(a);
    const Permutation p = factored(lu);
    run_within_limit("getri", [&] { return getri(lu.view(), p, options, kernels()); });
    const Reference x = wide(lu.result());
    if (!is_root(grid())) return;
    const double scale = static_cast<double>(n) * largest_column_sum(wide(a)) * largest_column_sum(x);
    CHECK(ratio_in<T>(Reference(x * wide(a) - Reference::Identity(n, n)), scale) <= most_ratio);
  }

  /// Checks log_determinant and gecon on every rank of the grid, and pocon for Aᴴ·A.
  void measure() {
    // These rows are out of order, so that the pivots matter, and yet the matrix is well conditioned.
    const Whole a = dice.template easy<T>(n).colwise().reverse();
    const Whole gram = a.adjoint() * a;
    const Norm which = dice.among({Norm::one, Norm::infinity});
    Operand lu = place(a);
    Operand cholesky = place(gram);
    const auto norm_of_a = norm(lu.view(), which);
    const auto norm_of_gram = norm(cholesky.view(), Norm::one);
    const Permutation p = factored(lu);
    const auto determinant = log_determinant(lu.view(), p);
    const double estimate = gecon(lu.view(), norm_of_a, which, options, kernels());
    potrf(triangle(cholesky.view(), kind.half));
    const double estimate_for_gram =
        pocon(triangle(cholesky.view(), kind.half), norm_of_gram, options, kernels());
    if (grid().my_row() < 0 || n == 0) return;

    const std::complex<double> wanted = wide(a).partialPivLu().determinant();
    CHECK(std::abs(std::complex<double>(determinant.sign) - wanted / std::abs(wanted)) <= Base::tolerance);
    CHECK(std::abs(determinant.log_abs - std::log(std::abs(wanted))) <=
          Base::tolerance * static_cast<double>(n));
    expect_estimate(estimate, which == Norm::one ? wide(a) : Reference(wide(a).adjoint()));
    expect_estimate(estimate_for_gram, wide(gram));
  }

  void everything() {
    factor();
    solve_general();
    invert_general();
  }

 private:
  using Operand = MaybeTransposed<T, G>;

  Operand place(const Whole& a) { return {dice, grid(), a, tile, kind.right}; }

  Permutation factored(Operand& a) const {
    Permutation p;
    getrf(a.view(), p, {}, kernels());
    return p;
  }

  /// Checks that an estimate of the reciprocal condition is not too small, and at most 3 times too large.
  static void expect_estimate(double estimate, const Reference& a) {
    const double exact =
        1 / largest_column_sum(a) / largest_column_sum(Reference(a.partialPivLu().inverse()));
    CHECK(estimate >= exact * (1 - Base::tolerance));
    CHECK(estimate <= 3 * exact);
  }
};

}  // namespace support
