#pragma once

// The trials of the Cholesky family.

#include "trials.hpp"

namespace support {

template <class T, class G, class K>
class CholeskyTrial : public Trial<T, G, K> {
  using Base = Trial<T, G, K>;
  using Whole = Eigen::MatrixX<T>;
  using Real = typename Eigen::NumTraits<T>::Real;
  using Base::dice, Base::kind, Base::n, Base::k, Base::tile, Base::options, Base::grid, Base::kernels;
  using Base::expect, Base::metered, Base::wide;

 public:
  explicit CholeskyTrial(const Base& trial) : Base(trial) {}

  void factor() {
    const Reference l = easy_factor();
    Placed a(*this, l * l.adjoint(), kind.half, true);
    metered("potrf", [&] { return potrf(a.triangle(), options, kernels()); });
    a.expect("potrf", kind.half == Half::lower ? l : l.adjoint());
  }

  void solve_factored() {
    const Reference l = easy_factor();
    Placed factor(*this, kind.half == Half::lower ? l : l.adjoint(), kind.half);
    const Whole b = kind.right ? dice.template matrix<T>(k, n) : dice.template matrix<T>(n, k);
    Embedded<T, G> placed_b(dice, grid(), b, tile);
    metered("potrs", [&] {
      return potrs(factor.triangle(), kind.right ? transpose(placed_b.view()) : placed_b.view(), options,
                   kernels());
    });
    const Whole x = placed_b.result();
    const Op side = kind.right ? Op::transpose : Op::none;
    if (is_root(grid()))
      expect("potrs", with_op(side, wide(x)),
             eigen_solve(l.adjoint(), eigen_solve(l, with_op(side, wide(b)))));
  }

  void invert_factored() {
    const Reference l = easy_factor();
    Placed a(*this, kind.half == Half::lower ? l : l.adjoint(), kind.half);
    metered("potri", [&] { return potri(a.triangle(), options, kernels()); });
    a.expect("potri", eigen_solve(l.adjoint(), eigen_solve(l, Reference::Identity(n, n))));
  }

  void update(bool is_hermitian) {
    const Whole a = kind.op == Op::none ? dice.template matrix<T>(n, k) : dice.template matrix<T>(k, n);
    const Reference c = easy_factor();
    const Reference before = c + with_op(is_hermitian ? Op::adjoint : Op::transpose, c);
    const T alpha = is_hermitian ? T(dice.template scalar<Real>()) : dice.template scalar<T>();
    const T beta = is_hermitian ? T(dice.template scalar<Real>()) : dice.template scalar<T>();
    Embedded<T, G> placed_a(dice, grid(), a, tile);
    Placed sum(*this, before, kind.half, is_hermitian);
    metered("herk or syrk", [&] {
      const auto op_a = Base::seen(kind.op, placed_a.view());
      return is_hermitian ? herk(std::real(alpha), op_a, std::real(beta), sum.triangle(), options, kernels())
                          : syrk(alpha, op_a, beta, sum.triangle(), options, kernels());
    });
    const Reference left = with_op(kind.op, wide(a));
    const Reference product = left * with_op(is_hermitian ? Op::adjoint : Op::transpose, left);
    sum.expect("herk or syrk", std::complex<double>(alpha) * product + std::complex<double>(beta) * before,
               is_hermitian);
  }

  void reduce_eigenproblem() {
    const Reference l = easy_factor();
    const Reference c = easy_factor();
    const Reference before = c + c.adjoint();
    const Half of_factor = dice.one_in(4) ? dice.among({Half::lower, Half::upper}) : kind.half;
    Placed a(*this, before, kind.half, true);
    Placed factor(*this, of_factor == Half::lower ? l : l.adjoint(), of_factor);
    metered("hegst", [&] { return hegst(a.triangle(), factor.triangle(), options, kernels()); });
    a.expect("hegst", eigen_solve(l, eigen_solve(l, before).adjoint()));
  }

  void everything() {
    factor();
    solve_factored();
    invert_factored();
    update(true);
    update(false);
    reduce_eigenproblem();
  }

 private:
  /// One triangle of a matrix amid NaNs, perhaps stored as its transpose.
  class Placed {
   public:
    /// Of a Hermitian matrix, the diagonal is given an imaginary part that must be ignored.
    Placed(CholeskyTrial& trial, const Reference& a, Half half, bool is_hermitian = false)
        : trial_(trial),
          half_(half),
          transposed_(trial.dice.one_in(4)),
          placed_(trial.dice, trial.grid(), stored(a, is_hermitian), trial.tile) {}

    auto triangle() {
      return catrsm::triangle(transposed_ ? transpose(placed_.view()) : placed_.view(), half_);
    }

    void expect(const std::string& call, const Reference& wanted, bool has_real_diagonal = true) const {
      const Whole result = placed_.result();
      if (!is_root(trial_.grid())) return;
      const Reference found = with_op(transposed_ ? Op::transpose : Op::none, wide(result));
      trial_.expect(call,
                    Reference::NullaryExpr(found.rows(), found.cols(),
                                           [&](Index i, Index j) {
                                             if (stores(i, j)) return found(i, j);
                                             return std::isnan(found(i, j).real()) ? wanted(i, j)
                                                                                   : not_a_number;
                                           }),
                    wanted);
      if (has_real_diagonal) CHECK_MESSAGE(found.diagonal().imag().isZero(0), call);
    }

   private:
    bool stores(Index i, Index j) const { return half_ == Half::lower ? i >= j : i <= j; }

    Whole stored(const Reference& a, bool is_hermitian) const {
      return Whole::NullaryExpr(a.rows(), a.cols(), [&](Index i, Index j) {
        if (transposed_) std::swap(i, j);
        const std::complex<double> entry = stores(i, j) ? a(i, j) : not_a_number;
        if constexpr (Eigen::NumTraits<T>::IsComplex) {
          return T(is_hermitian && i == j ? std::complex<double>(entry.real(), 7) : entry);
        } else {
          return T(entry.real());
        }
      });
    }

    const CholeskyTrial& trial_;
    Half half_;
    bool transposed_;
    Embedded<T, G> placed_;
  };

  Reference easy_factor() {
    const Reference easy = wide(dice.template easy<T>(n));
    return Reference::NullaryExpr(n, n, [&](Index i, Index j) {
      return i > j ? easy(i, j) : std::complex<double>(i == j ? easy(i, j).real() : 0);
    });
  }
};

}  // namespace support
