#pragma once

// Random trials of qr and least_squares, checked by LAPACK's ratios.

#include "lapack_ratios.hpp"
#include "trials.hpp"

namespace support {

/// Returns ‖Qᴴ·Q − I‖₁ / (m·u), for a Q that was computed in T.
template <class T, class M>
double orthogonality_ratio(const M& q) {
  return ratio_in<T>(M(q.adjoint() * q - M::Identity(q.cols(), q.cols())), static_cast<double>(q.rows()));
}

/// Returns ‖A − Q·R‖₁ / (m·‖A‖₁·u), for factors that were computed in T.
template <class T, class M>
double qr_ratio(const M& a, const M& q, const M& r) {
  return ratio_in<T>(M(a - q * r), static_cast<double>(a.rows()) * largest_column_sum(a));
}

/// Checks qr and least_squares on the grid, the sizes and the options of a Trial.
template <class T, class G, class K>
class QrTrial : public Trial<T, G, K> {
  using Base = Trial<T, G, K>;
  using Whole = Eigen::MatrixX<T>;
  using Base::dice, Base::kind, Base::n, Base::k, Base::tile, Base::options, Base::grid, Base::kernels;
  using Base::wide;

 public:
  explicit QrTrial(const Base& trial) : Base(trial) {
    // A random cube seldom asks for a replicated Gram matrix.
    if (dice.one_in(4)) options.cube = Cube{1, dice.between(1, grid().rows() * grid().cols()), 1};
  }

  /// Checks qr, and that it writes nothing below the diagonal of R.
  void factor() {
    const Whole a = tall_matrix();
    const Whole before = dice.template matrix<T>(n, n);
    MaybeTransposed placed_a(dice, grid(), a, tile, kind.right);
    MaybeTransposed placed_r(dice, grid(), before, tile, dice.one_in(3));
    run_as_predicted("qr", [&] { return qr(placed_a.view(), upper(placed_r.view()), options, kernels()); });
    const Reference q = wide(placed_a.result());
    const Reference after = wide(placed_r.result());
    if (!is_root(grid()) || n == 0) return;
    const Reference r = written_out(Kind(2), after);
    CHECK(orthogonality_ratio<T>(q) <= most_ratio);
    CHECK(qr_ratio<T>(wide(a), q, r) <= most_ratio);
    CHECK((r.diagonal().real().minCoeff() > 0 && r.diagonal().imag().isZero(0)));
    CHECK(close<typename Base::Wide>(after - r, wide(before) - written_out(Kind(2), wide(before)), 0));
  }

  /// Checks that the residual of a fit is orthogonal to the columns of A.
  void fit() {
    const Reference a = wide(tall_matrix());
    const Reference b = wide(dice.template matrix<T>(a.rows(), k));
    const Reference x = solution(a, b);
    if (!is_root(grid())) return;
    const double a_norm = largest_column_sum(a);
    const double scale = a_norm * (a_norm * largest_column_sum(x) + largest_column_sum(b));
    CHECK(ratio_in<T>(Reference(a.adjoint() * (b - a * x)), scale) <= most_ratio);
  }

  /// Checks that a wide system is solved, by an X in the span of the columns of Aᴴ.
  void find_least_norm() {
    // A triangle with noise beside it is well conditioned, so the answer is near the X that B is made from.
    Whole left(n, n + 1 + random_size(dice));
    left << dice.template easy<T>(n), dice.template matrix<T>(n, left.cols() - n);
    const Reference a = wide(left);
    const Reference wanted = a.adjoint() * wide(dice.template matrix<T>(n, k));
    const Reference x = solution(a, a * wanted);
    if (!is_root(grid())) return;
    CHECK(ratio_in<T>(Reference(x - wanted), largest_column_sum(wanted)) <= most_ratio);
  }

  void everything() {
    factor();
    fit();
    find_least_norm();
  }

 private:
  /// Returns a matrix of n columns. Half of the time they share a large common part, so that it needs a
  /// shift.
  Whole tall_matrix() {
    const Index m = n + (dice.one_in(3) ? 20 * n : random_size(dice));
    Whole a = dice.template matrix<T>(m, n);
    if (m > n + 3 && dice.one_in(2)) a += T(100) * dice.template matrix<T>(m, 1).replicate(1, n);
    return a;
  }

  /// Returns what least_squares makes of X, and checks that it leaves B as it was.
  Reference solution(const Reference& a, const Reference& b) {
    const Op op_b = kind.op;
    const Whole stored_b = narrow(with_op(op_b, b));
    MaybeTransposed placed_a(dice, grid(), narrow(a), tile, kind.right);
    Embedded<T, G> placed_b(dice, grid(), stored_b, tile);
    MaybeTransposed placed_x(dice, grid(), dice.template matrix<T>(a.cols(), k), tile, dice.one_in(3));
    run_as_predicted("least_squares", [&] {
      return least_squares(placed_a.view(), Base::view_with_op(op_b, placed_b.view()), placed_x.view(),
                           options, kernels());
    });
    placed_a.result();  // This checks the frame around A.
    const Whole b_after = placed_b.result();
    if (is_root(grid())) CHECK(close(b_after, stored_b, 0));
    return wide(placed_x.result());
  }

  static Whole narrow(const Reference& a) {
    if constexpr (Eigen::NumTraits<T>::IsComplex) {
      return a.cast<T>();
    } else {
      return a.real().cast<T>();
    }
  }

  /// Runs a call, and checks that it keeps to its limit and to the workspace that it predicts.
  void run_as_predicted(const std::string& call, const std::function<Report()>& run) {
    const Index used = workspace_of([&] { this->last_report = this->run_raising_limit(run); });
    if (grid().my_row() >= 0) CHECK_MESSAGE(used <= this->last_report.plan.predicted.workspace, call);
    if (options.workspace_limit > 0) CHECK_MESSAGE(used <= options.workspace_limit, call);
  }
};

template <class T, class G, class K>
QrTrial(Trial<T, G, K>) -> QrTrial<T, G, K>;

}  // namespace support
