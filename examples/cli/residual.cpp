#include "residual.hpp"

#include "../support/library.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace catrsm::cli {
namespace {

/// A matrix that is stored by columns, as the kernels and `as_reals` need, whatever Eigen's default is.
template <class T>
using Dense = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>;

constexpr double unit_roundoff = 0x1p-53;

/// Returns the entries of a matrix or a column as real numbers, of which a complex entry has two.
std::span<double> as_reals(auto&& a) {
  return {reinterpret_cast<double*>(a.data()), a.size() * sizeof(*a.data()) / sizeof(double)};
}

void scale_by_power_of_two(std::span<double> values, int exponent) {
  for (double& value : values) value = std::ldexp(value, exponent);
}

/// Divides the values by the 2^e that brings the largest magnitude into [1, 2), and returns e. If that
/// magnitude is 0 or infinite, it changes nothing and returns nothing.
std::optional<int> normalize(std::span<double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  if (largest == 0 || std::isinf(largest)) return std::nullopt;
  const int exponent = std::ilogb(largest);
  scale_by_power_of_two(values, -exponent);
  return exponent;
}

/// Normalizes X, and scales B to match, given what normalizing A returned. No ratio changes, but norms and
/// products can then neither overflow nor lose anything that matters to underflow.
void normalize_equation(std::optional<int> a_exponent, std::span<double> x, std::span<double> b) {
  const std::optional<int> x_exponent = normalize(x);
  if (a_exponent && x_exponent) scale_by_power_of_two(b, -(*a_exponent + *x_exponent));
}

/// Returns the larger of two numbers, or NaN if either is NaN.
double max_or_nan(double a, double b) { return std::isnan(a) || a > b ? a : b; }

/// Returns ‖A‖₁, which is NaN if any entry is.
double one_norm(const auto& a) {
  double largest = 0;
  for (const auto& column : a.colwise()) largest = max_or_nan(largest, column.template lpNorm<1>());
  return largest;
}

/// Returns residual / (scale·ε), where 0/0 counts as 0.
double ratio(double residual, double scale) {
  return residual == 0 && scale == 0 ? 0 : residual / scale / unit_roundoff;
}

/// Computes B := B − A·X. It uses other kernels than the call did, so that a fault in those would show.
template <class T>
void subtract_product(const Dense<T>& a, const Dense<T>& x, Dense<T>& b) {
  const auto factor = [](const Dense<T>& m) {
    return Block<const T>{m.data(), m.rows(), m.cols(), m.rows()};
  };
  if (a.size() == 0) return;
  EigenKernels{}.multiply_add(T(-1), Op::none, factor(a), Op::none, factor(x),
                              Block<T>{b.data(), b.rows(), b.cols(), b.rows()});
}

/// Returns the worst ‖b − A·x‖₁ / (‖A‖₁·‖x‖₁·ε) over the columns. It overwrites all three matrices.
template <class T>
double worst_column_ratio(Dense<T>& a, Dense<T>& x, Dense<T>& b) {
  const std::optional<int> a_exponent = normalize(as_reals(a));
  for (Index j = 0; j < x.cols(); ++j) normalize_equation(a_exponent, as_reals(x.col(j)), as_reals(b.col(j)));
  subtract_product(a, x, b);
  const double a_norm = one_norm(a);
  double worst = 0;
  for (Index j = 0; j < x.cols(); ++j)
    worst = max_or_nan(worst, ratio(one_norm(b.col(j)), a_norm * one_norm(x.col(j))));
  return worst;
}

/// Returns ‖I − A·X‖₁ / (‖A‖₁·‖X‖₁·ε). It overwrites both matrices.
template <class T>
double inverse_ratio(Dense<T>& a, Dense<T>& x) {
  Dense<T> residual = Dense<T>::Identity(a.rows(), a.rows());
  normalize_equation(normalize(as_reals(a)), as_reals(x), as_reals(residual));
  subtract_product(a, x, residual);
  return ratio(one_norm(residual), one_norm(a) * one_norm(x));
}

/// Fills in the other triangle, which is zero, of a Hermitian matrix.
template <class T>
void make_hermitian(Dense<T>& a) {
  const Eigen::VectorXd diagonal = a.diagonal().real();
  a += Dense<T>(a.adjoint());
  a.diagonal() = diagonal.cast<T>();
}

/// Returns ‖A − L·Lᴴ‖₁ / (‖A‖₁·ε), where L is the factor or, for an upper one, its adjoint. It overwrites
/// both matrices.
template <class T>
double factor_ratio(Half half, Dense<T>& a, Dense<T>& factor) {
  scale_by_power_of_two(as_reals(a), -2 * normalize(as_reals(factor)).value_or(0));
  const double a_norm = one_norm(a);
  const Dense<T> adjoint = factor.adjoint();
  subtract_product(half == Half::lower ? factor : adjoint, half == Half::lower ? adjoint : factor, a);
  return ratio(one_norm(a), a_norm);
}

/// Restates any solve as A·X = B.
template <class T>
void bring_to_the_left(const Call& call, Dense<T>& a, Dense<T>& x, Dense<T>& b) {
  // Eigen's transposeInPlace sets off g++ 12's false warnings about AVX-512.
  const auto transpose = [](Dense<T>& m) { m = Dense<T>(m.transpose()); };
  const bool right = call.side == Side::right;
  if (call.form == Form::adjoint) a = a.conjugate();
  if ((call.form != Form::plain) != right) transpose(a);
  if (!right) return;
  transpose(x);
  transpose(b);
}

/// Returns the residual of a fit. It overwrites all three matrices.
///
/// The residual r of a best fit need not be small, but Aᴴ·r must be. If A is wide, r itself must be.
template <class T>
Residual fit_residual(Dense<T>& a, Dense<T>& x, Dense<T>& b) {
  // Each column of A and of B is normalized, and X is scaled to match.
  std::vector<int> a_exponents;
  std::vector<int> b_exponents;
  a_exponents.reserve(a.cols());
  for (Index i = 0; i < a.cols(); ++i) a_exponents.push_back(normalize(as_reals(a.col(i))).value_or(0));
  for (Index j = 0; j < b.cols(); ++j) {
    b_exponents.push_back(normalize(as_reals(b.col(j))).value_or(0));
    for (Index i = 0; i < x.rows(); ++i)
      scale_by_power_of_two(as_reals(x.col(j).segment(i, 1)), a_exponents[i] - b_exponents[j]);
  }

  Dense<T> r = b;
  subtract_product(a, x, r);
  const bool is_wide = a.rows() < a.cols();
  Dense<T> must_be_small = is_wide ? r : Dense<T>::Zero(x.rows(), x.cols());
  if (!is_wide) subtract_product(Dense<T>(a.adjoint()), r, must_be_small);

  const double a_norm = one_norm(a);
  const double factor = static_cast<double>(std::max(a.rows(), a.cols())) * (is_wide ? 1 : a_norm);
  double worst = 0;
  double norm = 0;
  for (Index j = 0; j < b.cols(); ++j) {
    const double scale = factor * (a_norm * one_norm(x.col(j)) + one_norm(b.col(j)));
    worst = max_or_nan(worst, ratio(one_norm(must_be_small.col(j)), scale));
    norm = std::hypot(norm, std::ldexp(r.col(j).norm(), b_exponents[j]));
  }
  return {worst, norm};
}

/// Returns `Residual::ratio` for any call but a fit. It overwrites all three matrices.
template <class T>
double residual_ratio(const Call& call, Dense<T>& a, Dense<T>& x, Dense<T>& b) {
  if (x.size() == 0) return 0;
  const auto terms = static_cast<double>(std::max<Index>(1, a.cols()));
  if (call.operation == Operation::multiply) return worst_column_ratio(a, b, x) / terms;
  if (call.operation == Operation::invert) return inverse_ratio(a, x) / terms;
  if (call.positive_definite || call.operation == Operation::factor) make_hermitian(a);
  if (call.operation == Operation::factor) return factor_ratio(call.half, a, x) / terms;
  bring_to_the_left(call, a, x, b);
  return worst_column_ratio(a, x, b);
}

}  // namespace

template <class T>
Residual residual_of(const Call& call, Operands<T> operands, Eigen::MatrixX<T> answer) {
  if (!uses_whole_a(call) && answer.size() > 0) keep_triangle(call, operands.a);
  Dense<T> a = std::exchange(operands.a, {});
  Dense<T> b = std::exchange(operands.b, {});
  Dense<T> x = std::exchange(answer, {});
  return call.least_squares ? fit_residual(a, x, b) : Residual{residual_ratio(call, a, x, b)};
}

template Residual residual_of(const Call&, Operands<double>, Eigen::MatrixX<double>);
template Residual residual_of(const Call&, Operands<Complex>, Eigen::MatrixX<Complex>);

}  // namespace catrsm::cli
