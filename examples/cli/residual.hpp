#pragma once

// Checks an answer by its residual, as LAPACK's tests do.
//
// The templates are collective over the grid. They overwrite A, and leave B and the answer X as they are.
// B and X are copied a panel of columns at a time, so that a rank needs little memory beyond its pieces.

#include "../support/library.hpp"
#include "call.hpp"
#include "checking_kernels.hpp"
#include "entry_loops.hpp"
#include "findings.hpp"
#include "normalization.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

namespace catrsm::cli {

/// Returns residual / (scale·ε), where ε = 2⁻⁵³ and 0/0 counts as 0.
inline double ratio(double residual, double scale) {
  constexpr double unit_roundoff = 0x1p-53;
  return residual == 0 && scale == 0 ? 0 : residual / scale / unit_roundoff;
}

/// Computes C := C − A·B.
void subtract_product(const auto& a, const auto& b, auto&& c) {
  // The workspace is limited to 32 MiB, as a rule of thumb. If no plan fits that, the leanest plan is taken.
  constexpr Index modest_workspace = Index{32} << 20U;
  try {
    gemm(-1.0, a, b, 1.0, c, {.workspace_limit = modest_workspace}, CheckingKernels{});
  } catch (const driver::NoPlanFits& refusal) {
    gemm(-1.0, a, b, 1.0, c, {.workspace_limit = refusal.needed()}, CheckingKernels{});
  }
}

/// Makes `a` the triangular matrix that the call takes it for: zeros in the other triangle, and ones on a
/// unit diagonal.
template <class T, class G>
void keep_triangle(const Call& call, Matrix<T, G>& a) {
  for_each_entry(a.view(), [&](T& entry, const Position& at) {
    if (is_in_other_triangle(call.half, at.row, at.col)) entry = 0;
    if (at.row == at.col && call.diagonal == Diagonal::unit) entry = 1;
  });
}

/// Makes `a` the Hermitian matrix that one of its triangles stands for.
template <class T, class G>
void make_hermitian(Half half, Matrix<T, G>& a) {
  for_each_entry_and_mirror(a.view(), [&](T& entry, const T& mirror, Index i, Index j) {
    if (is_in_other_triangle(half, i, j)) entry = Eigen::numext::conj(mirror);
    if (i == j) entry = std::real(entry);
  });
}

/// Returns the worst ‖b − A·x‖₁ / (‖A‖₁·‖x‖₁·ε) over the columns. A has already been divided by 2^a_exponent.
template <class View>
double worst_column_ratio(const View& a, Exponent a_exponent, const View& x, const View& b) {
  const double a_norm = norm(a, Norm::one);
  double worst = 0;
  for (const Panel panel : panels_of(x.cols(), x.rows() + b.rows(), entries_in(a, x, b))) {
    auto scaled_x = copy(panel.of(x));
    auto r = copy(panel.of(b));
    const std::vector<Exponent> x_exponents = normalize_columns(scaled_x);
    divide_entries(r, [&](Index, Index j) { return exponent_of_product(a_exponent, x_exponents[j]); });
    subtract_product(a, scaled_x, r);

    const Eigen::VectorXd x_norms = column_norms(scaled_x, Norm::one);
    const Eigen::VectorXd r_norms = column_norms(r, Norm::one);
    for (Index j = 0; j < panel.width; ++j)
      worst = driver::max_or_nan(worst, ratio(r_norms[j], a_norm * x_norms[j]));
  }
  return worst;
}

/// Returns the ratio of a solve, which it first restates as one with A on the left.
template <class T, class G>
double solve_ratio(const Call& call, Matrix<T, G>& a, const Matrix<T, G>& x, const Matrix<T, G>& b) {
  const Exponent a_exponent = normalize(a);
  MatrixView<const T, G> op_a = a.view();
  if (call.form == Form::transposed) op_a = transpose(op_a);
  if (call.form == Form::adjoint) op_a = adjoint(op_a);
  if (call.side == Side::left) return worst_column_ratio(op_a, a_exponent, x.view(), b.view());
  return worst_column_ratio(transpose(op_a), a_exponent, transpose(x), transpose(b));
}

/// Returns the worst ‖c − A·b‖₁ / (‖A‖₁·‖b‖₁·ε) over the columns.
template <class T, class G>
double product_ratio(Matrix<T, G>& a, const Matrix<T, G>& b, const Matrix<T, G>& c) {
  const Exponent a_exponent = normalize(a);
  return worst_column_ratio<MatrixView<const T, G>>(a.view(), a_exponent, b.view(), c.view());
}

/// Returns ‖I − A·X‖₁ / (‖A‖₁·‖X‖₁·ε).
template <class T, class G>
double inverse_ratio(Matrix<T, G>& a, const Matrix<T, G>& x) {
  const Exponent a_exponent = normalize(a);
  const Exponent x_exponent = exponent_of(norm(x, Norm::largest));
  const double scaled_one = divided(1.0, exponent_of_product(a_exponent, x_exponent));
  double x_norm = 0;
  double r_norm = 0;
  for (const Panel panel : panels_of(x.cols(), 2 * x.rows(), entries_in(a, x))) {
    auto scaled_x = copy(panel.of(x));
    divide(scaled_x, x_exponent.value_or(0));
    auto r = zeros_like(scaled_x);
    fill(r, [&](Index i, Index j) { return i == panel.first + j ? scaled_one : 0.0; });
    subtract_product(a, scaled_x, r);
    x_norm = driver::max_or_nan(x_norm, norm(scaled_x, Norm::one));
    r_norm = driver::max_or_nan(r_norm, norm(r, Norm::one));
  }
  return ratio(r_norm, norm(a, Norm::one) * x_norm);
}

/// Returns ‖A − L·Lᴴ‖₁ / (‖A‖₁·ε), where L is the factor or, for an upper one, its adjoint.
template <class T, class G>
double factor_ratio(Half half, Matrix<T, G>& a, const Matrix<T, G>& factor) {
  // With max |L| ≈ 2^e, this computes A/4^e − L·(Lᴴ/4^e). So only the copy of a panel of Lᴴ is scaled.
  const int exponent = 2 * exponent_of(norm(factor, Norm::largest)).value_or(0);
  divide(a, exponent);
  const double a_norm = norm(a, Norm::one);
  const MatrixView<const T, G> l = half == Half::lower ? factor.view() : adjoint(factor);
  for (const Panel panel : panels_of(a.cols(), a.rows(), entries_in(a, factor))) {
    const Index nonzero_rows = panel.first + panel.width;
    auto second = copy(adjoint(l).block(0, panel.first, nonzero_rows, panel.width));
    divide(second, exponent);
    subtract_product(l.block(0, 0, l.rows(), nonzero_rows), second, panel.of(a.view()));
  }
  return ratio(norm(a, Norm::one), a_norm);
}

/// Returns the residual of a fit.
///
/// The residual r of a best fit need not be small, but Aᴴ·r must be. So with s = ‖A‖₁·‖x‖₁ + ‖b‖₁, the ratio
/// of an m × n matrix is ‖Aᴴ·r‖₁ / (m·‖A‖₁·s·ε). If m < n, it is ‖r‖₁ / (n·s·ε).
template <class T, class G>
Residual fit_residual(Matrix<T, G>& a, const Matrix<T, G>& x, const Matrix<T, G>& b) {
  // Each column of A and of B is normalized, and X is scaled to match.
  const std::vector<Exponent> a_exponents = normalize_columns(a);
  const double a_norm = norm(a, Norm::one);
  const bool is_wide = a.rows() < a.cols();
  const double error_scale = static_cast<double>(std::max(a.rows(), a.cols())) * (is_wide ? 1 : a_norm);

  double worst = 0;
  double frobenius_norm = 0;
  for (const Panel panel : panels_of(x.cols(), 2 * x.rows() + b.rows(), entries_in(a, x, b))) {
    auto r = copy(panel.of(b));
    const std::vector<Exponent> b_exponents = normalize_columns(r);
    const Eigen::VectorXd b_norms = column_norms(r, Norm::one);
    auto scaled_x = copy(panel.of(x));
    divide_entries(scaled_x,
                   [&](Index i, Index j) { return b_exponents[j].value_or(0) - a_exponents[i].value_or(0); });
    const Eigen::VectorXd x_norms = column_norms(scaled_x, Norm::one);
    subtract_product(a, scaled_x, r);

    auto must_be_small = is_wide ? copy(r) : zeros_like(scaled_x);
    if (!is_wide) subtract_product(adjoint(a), r, must_be_small);
    const Eigen::VectorXd errors = column_norms(must_be_small, Norm::one);
    const Eigen::VectorXd r_lengths = column_norms(r);
    for (Index j = 0; j < panel.width; ++j) {
      worst = driver::max_or_nan(worst, ratio(errors[j], error_scale * (a_norm * x_norms[j] + b_norms[j])));
      frobenius_norm = std::hypot(frobenius_norm, std::ldexp(r_lengths[j], b_exponents[j].value_or(0)));
    }
  }
  return {worst, frobenius_norm};
}

/// Returns the residual of a call's answer `x`, given the operands as they were before the call.
template <class T, class G>
Residual residual_of(const Call& call, Matrix<T, G>& a, const Matrix<T, G>& b, const Matrix<T, G>& x) {
  if (call.least_squares) return fit_residual(a, x, b);
  if (entries_in(x) == 0) return {};
  if (takes_a_as_hermitian(call)) {
    make_hermitian(call.half, a);
  } else if (!uses_whole_a(call)) {
    keep_triangle(call, a);
  }

  const auto terms = static_cast<double>(std::max<Index>(1, a.cols()));
  if (call.operation == Operation::multiply) return {product_ratio(a, b, x) / terms};
  if (call.operation == Operation::invert) return {inverse_ratio(a, x) / terms};
  if (call.operation == Operation::factor) return {factor_ratio(call.half, a, x) / terms};
  return {solve_ratio(call, a, x, b)};
}

}  // namespace catrsm::cli
