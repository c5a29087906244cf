#pragma once

// Measures solutions and inverses against the error bounds in docs/accuracy.md.
//
// Residuals are computed in long double, so that their own rounding hardly counts. Every matrix A here is
// lower triangular, and ε is the unit roundoff of double, 2⁻⁵³.

#include "numbers.hpp"

#include <algorithm>
#include <limits>
#include <vector>

namespace support {

using Precise = Eigen::MatrixX<long double>;

/// Calls `visit(term, position)` for each term A(i,j)·X(j,col) of A·X, unless X(j,col) is 0. The position is
/// that of entry (i, col) in the product's column-major array. Raw pointers keep unoptimized builds fast.
inline void for_each_term(const Eigen::MatrixXd& a, const Eigen::MatrixXd& x, const auto& visit) {
  const Index rows = a.rows();
  for (Index col = 0; col < x.cols(); ++col) {
    for (Index j = 0; j < a.cols(); ++j) {
      const long double factor = x(j, col);
      if (factor == 0) continue;
      const double* const column = &a(0, j);
      for (Index i = j; i < rows; ++i) visit(column[i] * factor, i + col * rows);
    }
  }
}

/// Returns A·X in long double.
inline Precise precise_product(const Eigen::MatrixXd& a, const Eigen::MatrixXd& x) {
  Precise product = Precise::Zero(a.rows(), x.cols());
  for_each_term(a, x, [sums = product.data()](long double term, Index position) { sums[position] += term; });
  return product;
}

/// Returns the solution of A·X = B by textbook forward substitution. The argument `x` starts as B.
inline Eigen::MatrixXd plain_substitution(const Eigen::MatrixXd& a, Eigen::MatrixXd x) {
  for (Index col = 0; col < x.cols(); ++col) {
    double* const answer = &x(0, col);
    for (Index j = 0, n = a.rows(); j < n; ++j) {
      const double* const column = &a(0, j);
      answer[j] /= column[j];
      for (Index i = j + 1; i < n; ++i) answer[i] -= column[i] * answer[j];
    }
  }
  return x;
}

/// Two measures of the residual r = b − A·x. Each is infinite if the residual is NaN.
struct Ratios {
  double entries = 0;  ///< The componentwise ratio, which is the largest |r|ᵢ / (n·ε·(|A|·|x|)ᵢ).
  double norms = 0;    ///< The normwise ratio of LAPACK's tests, ‖r‖₁ / (ε·‖A‖₁·‖x‖₁).

  static constexpr double componentwise_bound = 4;  ///< The manual promises this of a solve.
  static constexpr double normwise_bound = 30;      ///< LAPACK's tests pass up to this.

  /// Returns whether both ratios are within their bounds.
  bool hold() const { return entries <= componentwise_bound && norms <= normwise_bound; }

  /// Raises each ratio to the other's, if that is larger.
  void include(const Ratios& other) {
    entries = std::max(entries, other.entries);
    norms = std::max(norms, other.norms);
  }
};

/// Returns residual / (ε·scale). It is 0 if the residual is 0, and infinite in place of NaN.
inline double ratio_of(long double residual, long double scale) {
  if (residual == 0) return 0;
  const auto ratio = static_cast<double>(residual / scale * 0x1p53L);
  return std::isnan(ratio) ? std::numeric_limits<double>::infinity() : ratio;
}

inline long double norm_one(const Precise& a) { return a.cwiseAbs().colwise().sum().maxCoeff(); }

/// Returns the ratios of each column of X, as a solution of A·X = B. They are infinite for a column that is
/// not finite.
inline std::vector<Ratios> solve_ratios(const Eigen::MatrixXd& a, const Eigen::MatrixXd& x,
                                        const Eigen::MatrixXd& b) {
  // Arithmetic on NaN is very slow in long double, so entries that are not finite are left out of the sums.
  const Eigen::MatrixXd finite_x = x.array().isFinite().select(x, 0);
  Precise residuals = b.cast<long double>();
  Precise abs_product = Precise::Zero(b.rows(), b.cols());  // This becomes |A|·|X|.
  long double* const residual_entries = residuals.data();
  long double* const abs_product_entries = abs_product.data();
  for_each_term(a, finite_x, [=](long double term, Index position) {
    residual_entries[position] -= term;
    abs_product_entries[position] += std::abs(term);
  });

  const long double norm_of_a = norm_one(a.cast<long double>());
  std::vector<Ratios> ratios(x.cols());
  for (Index col = 0; col < x.cols(); ++col) {
    const long double norm_of_r = x.col(col).allFinite() ? norm_one(residuals.col(col)) : not_a_number;
    const long double norm_of_x = norm_one(finite_x.col(col).cast<long double>());
    const double normwise = ratio_of(norm_of_r, norm_of_a * norm_of_x);
    ratios[col] = {.entries = std::isinf(normwise) ? normwise : 0, .norms = normwise};
    for (Index i = 0; i < x.rows(); ++i) {
      const double componentwise = ratio_of(std::abs(residuals(i, col)), a.rows() * abs_product(i, col));
      ratios[col].include({.entries = componentwise});
    }
  }
  return ratios;
}

/// Measures solutions of one system A·X = B. The library promises its bounds only where plain substitution
/// meets them, so the other columns of B are ignored.
class Judge {
 public:
  Judge(Eigen::MatrixXd a, Eigen::MatrixXd b) : a_(std::move(a)), b_(std::move(b)) {
    const std::vector<Ratios> plain = solve_ratios(a_, plain_substitution(a_, b_), b_);
    for (Index col = 0; col < b_.cols(); ++col) {
      if (plain[col].hold()) promised_.push_back(col);
    }
  }

  /// Returns the columns in which plain substitution meets both bounds.
  const std::vector<Index>& promised() const { return promised_; }

  /// Returns the largest ratios of a solution X over those columns.
  Ratios worst(const Eigen::MatrixXd& x) const {
    Ratios worst;
    for (const Ratios& ratios : solve_ratios(a_, x(Eigen::all, promised_), b_(Eigen::all, promised_)))
      worst.include(ratios);
    return worst;
  }

 private:
  Eigen::MatrixXd a_;
  Eigen::MatrixXd b_;
  std::vector<Index> promised_;
};

/// Returns the ratios of X as an inverse of A. The componentwise one is that of a solve with B = I. The
/// normwise one is LAPACK's for an inverse, ‖A·X − I‖₁ / (n·ε·‖A‖₁·‖X‖₁). If X is not finite, the normwise
/// ratio is infinite, and the componentwise one is left at 0.
inline Ratios inverse_ratios(const Eigen::MatrixXd& a, const Eigen::MatrixXd& x) {
  if (!x.allFinite()) return {.entries = 0, .norms = std::numeric_limits<double>::infinity()};
  const Index n = a.rows();
  const long double norm_of_r = norm_one(precise_product(a, x) - Precise::Identity(n, n));
  const long double scale = n * norm_one(a.cast<long double>()) * norm_one(x.cast<long double>());
  return {.entries = Judge(a, Eigen::MatrixXd::Identity(n, n)).worst(x).entries,
          .norms = ratio_of(norm_of_r, scale)};
}

/// Returns whether every entry of A⁻¹ is finite as a double.
inline bool inverse_is_representable(const Eigen::MatrixXd& a) {
  Precise x = Precise::Identity(a.rows(), a.rows());
  for (Index j = 0; j < a.rows(); ++j) {
    x.row(j) /= a(j, j);
    for (Index i = j + 1; i < a.rows(); ++i)
      x.row(i).head(j + 1) -= static_cast<long double>(a(i, j)) * x.row(j).head(j + 1);
  }
  return x.cast<double>().allFinite();
}

}  // namespace support
