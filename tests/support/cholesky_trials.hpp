#pragma once

// Random trials of potrf, potrs, potri, herk, syrk and hegst, whose results are checked against Eigen's.
//
// A trial that needs a positive definite matrix takes L·Lᴴ, for a well-conditioned lower triangle L.

#include "trials.hpp"

namespace support {

/// Checks the Cholesky family on the grid, the sizes, the kind and the options of a Trial.
template <class T, class G, class K>
class CholeskyTrial : public Trial<T, G, K> {
  using Base = Trial<T, G, K>;
  using Whole = Eigen::MatrixX<T>;
  using Real = typename Eigen::NumTraits<T>::Real;
  using Base::dice, Base::kind, Base::n, Base::k, Base::tile, Base::options, Base::grid, Base::kernels;
  using Base::expect, Base::run_within_limit, Base::wide;

 public:
  explicit CholeskyTrial(const Base& trial) : Base(trial) {}

  /// Checks potrf.
  void factor() {
    const Reference l = easy_factor();
    StoredTriangle a(*this, l * l.adjoint(), kind.half, DiagonalNoise::imaginary);
    run_within_limit("potrf", [&] { return potrf(a.triangle(), options, kernels()); });
    a.expect("potrf", kind.half == Half::lower ? l : l.adjoint());
  }

  /// Checks potrs. A kind on the right gives it a transposed view of B.
  void solve_factored() {
    const Reference l = easy_factor();
    StoredTriangle factor(*this, kind.half == Half::lower ? l : l.adjoint(), kind.half);
    const Whole b = kind.right ? dice.template matrix<T>(k, n) : dice.template matrix<T>(n, k);
    Embedded<T, G> placed_b(dice, grid(), b, tile);
    run_within_limit("potrs", [&] {
      return potrs(factor.triangle(), kind.right ? transpose(placed_b.view()) : placed_b.view(), options,
                   kernels());
    });
    const Whole x = placed_b.result();
    const Op side = kind.right ? Op::transpose : Op::none;
    if (is_root(grid()))
      expect("potrs", with_op(side, wide(x)),
             eigen_solve(l.adjoint(), eigen_solve(l, with_op(side, wide(b)))));
  }

  /// Checks potri.
  void invert_factored() {
    const Reference l = easy_factor();
    StoredTriangle a(*this, kind.half == Half::lower ? l : l.adjoint(), kind.half);
    run_within_limit("potri", [&] { return potri(a.triangle(), options, kernels()); });
    a.expect("potri", eigen_solve(l.adjoint(), eigen_solve(l, Reference::Identity(n, n))));
  }

  /// Checks herk, which computes C := α·A·Aᴴ + β·C for real α and β.
  void update_hermitian() { check_update(Op::adjoint); }

  /// Checks syrk, which computes C := α·A·Aᵀ + β·C.
  void update_symmetric() { check_update(Op::transpose); }

  /// Checks that hegst gives L⁻¹·A·L⁻ᴴ. Sometimes A and the factor are stored in different halves.
  void reduce_eigenproblem() {
    const Reference l = easy_factor();
    const Reference c = easy_factor();
    const Reference before = c + c.adjoint();
    const Half half_of_factor = dice.one_in(4) ? dice.among({Half::lower, Half::upper}) : kind.half;
    StoredTriangle a(*this, before, kind.half, DiagonalNoise::imaginary);
    StoredTriangle factor(*this, half_of_factor == Half::lower ? l : l.adjoint(), half_of_factor);
    run_within_limit("hegst", [&] { return hegst(a.triangle(), factor.triangle(), options, kernels()); });
    a.expect("hegst", eigen_solve(l, eigen_solve(l, before).adjoint()));
  }

  void everything() {
    factor();
    solve_factored();
    invert_factored();
    update_hermitian();
    update_symmetric();
    reduce_eigenproblem();
  }

 private:
  /// Whether to give a diagonal an imaginary part, which a routine for Hermitian matrices must ignore.
  enum class DiagonalNoise { none, imaginary };

  /// One triangle of a matrix as a distributed operand, with NaN in the other triangle. One time in four, it
  /// is stored as its transpose and is passed as a transposed view.
  class StoredTriangle {
   public:
    StoredTriangle(CholeskyTrial& trial, const Reference& a, Half half,
                   DiagonalNoise noise = DiagonalNoise::none)
        : trial_(trial),
          half_(half),
          transposed_(trial.dice.one_in(4)),
          placed_(trial.dice, trial.grid(), as_stored(a, noise), trial.tile) {}

    auto triangle() {
      return catrsm::triangle(transposed_ ? transpose(placed_.view()) : placed_.view(), half_);
    }

    /// Checks that the triangle now agrees with `wanted`, and that the other one is still NaN. The matrix
    /// equals mirror(itself). If that makes it Hermitian, its diagonal must also be exactly real.
    void expect(const std::string& call, const Reference& wanted, Op mirror = Op::adjoint) const {
      const Whole result = placed_.result();
      if (!is_root(trial_.grid())) return;
      const Reference found = with_op(transposed_ ? Op::transpose : Op::none, wide(result));

      // Outside the triangle, a NaN is replaced by the wanted entry, and anything else by a NaN, which fails.
      const auto comparable = [&](Index i, Index j) -> std::complex<double> {
        if (stores(i, j)) return found(i, j);
        return std::isnan(found(i, j).real()) ? wanted(i, j) : not_a_number;
      };
      trial_.expect(call, Reference::NullaryExpr(found.rows(), found.cols(), comparable), wanted);
      if (mirror == Op::adjoint) CHECK_MESSAGE(found.diagonal().imag().isZero(0), call);
    }

   private:
    bool stores(Index i, Index j) const { return half_ == Half::lower ? i >= j : i <= j; }

    Whole as_stored(const Reference& a, DiagonalNoise noise) const {
      return Whole::NullaryExpr(a.rows(), a.cols(), [&](Index i, Index j) {
        if (transposed_) std::swap(i, j);
        std::complex<double> entry = stores(i, j) ? a(i, j) : not_a_number;
        if (i == j && noise == DiagonalNoise::imaginary) entry.imag(7);
        if constexpr (Eigen::NumTraits<T>::IsComplex) {
          return T(entry);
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

  /// Checks C := α·A·mirror(A) + β·C, by herk if `mirror` is the adjoint, and by syrk if it is the transpose.
  void check_update(Op mirror) {
    const bool is_hermitian = mirror == Op::adjoint;
    const Whole a = kind.op == Op::none ? dice.template matrix<T>(n, k) : dice.template matrix<T>(k, n);
    const Reference l = easy_factor();
    const Reference before = l + with_op(mirror, l);
    const T alpha = is_hermitian ? T(dice.template scalar<Real>()) : dice.template scalar<T>();
    const T beta = is_hermitian ? T(dice.template scalar<Real>()) : dice.template scalar<T>();
    Embedded<T, G> placed_a(dice, grid(), a, tile);
    StoredTriangle c(*this, before, kind.half, is_hermitian ? DiagonalNoise::imaginary : DiagonalNoise::none);

    const char* const call = is_hermitian ? "herk" : "syrk";
    run_within_limit(call, [&] {
      const auto op_a = Base::view_with_op(kind.op, placed_a.view());
      if (is_hermitian)
        return herk(std::real(alpha), op_a, std::real(beta), c.triangle(), options, kernels());
      return syrk(alpha, op_a, beta, c.triangle(), options, kernels());
    });
    const Reference left = with_op(kind.op, wide(a));
    const Reference product = left * with_op(mirror, left);
    c.expect(call, std::complex<double>(alpha) * product + std::complex<double>(beta) * before, mirror);
  }

  /// Returns a well-conditioned lower triangle with a real and positive diagonal.
  Reference easy_factor() {
    const Reference easy = wide(dice.template easy<T>(n));
    return Reference::NullaryExpr(n, n, [&](Index i, Index j) -> std::complex<double> {
      if (i < j) return 0;
      if (i == j) return easy(i, j).real();
      return easy(i, j);
    });
  }
};

}  // namespace support
