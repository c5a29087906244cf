#pragma once

// The promises of docs/accuracy.md, measured in long double. Every triangle here is a lower one.

#include "numbers.hpp"

#include <algorithm>
#include <limits>
#include <vector>

namespace support {

using Precise = Eigen::MatrixX<long double>;

/// Calls `visit(term, at)` with the terms of A·X, and their places in its array.
inline void for_each_term(const Eigen::MatrixXd& a, const Eigen::MatrixXd& x, const auto& visit) {
  for (Index col = 0; col < x.cols(); ++col) {
    for (Index j = 0; j < a.cols(); ++j) {
      const long double factor = x(j, col);
      const double* const column = &a(0, j);
      for (Index i = j, rows = factor == 0 ? 0 : a.rows(); i < rows; ++i)
        visit(column[i] * factor, i + col * rows);
    }
  }
}

inline Precise precise_product(const Eigen::MatrixXd& a, const Eigen::MatrixXd& x) {
  Precise product = Precise::Zero(a.rows(), x.cols());
  for_each_term(a, x, [sums = product.data()](long double term, Index at) { sums[at] += term; });
  return product;
}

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

/// With ε = 2⁻⁵³. NaN counts as infinite.
struct Ratios {
  double entries = 0;  ///< the most that |b − L·x| is of n·ε·|L|·|x|
  double norms = 0;    ///< LAPACK's

  bool hold() const { return entries <= 4 && norms <= 30; }
  void include(const Ratios& other) {
    *this = {std::max(entries, other.entries), std::max(norms, other.norms)};
  }
};

inline double ratio_of(long double residual, long double unit) {
  if (residual == 0) return 0;
  const auto ratio = static_cast<double>(residual / unit * 0x1p53L);
  return std::isnan(ratio) ? std::numeric_limits<double>::infinity() : ratio;
}

inline long double norm_one(const Precise& a) { return a.cwiseAbs().colwise().sum().maxCoeff(); }

/// For each column.
inline std::vector<Ratios> solve_ratios(const Eigen::MatrixXd& a, const Eigen::MatrixXd& x,
                                        const Eigen::MatrixXd& b) {
  Precise residuals = b.cast<long double>();
  Precise bounds = Precise::Zero(b.rows(), b.cols());
  // Arithmetic on NaN is very slow in long double.
  const Eigen::MatrixXd finite = x.array().isFinite().select(x, 0);
  for_each_term(a, finite, [r = residuals.data(), w = bounds.data()](long double term, Index at) {
    r[at] -= term;
    w[at] += std::abs(term);
  });
  const long double norm = norm_one(a.cast<long double>());
  std::vector<Ratios> ratios(x.cols());
  for (Index col = 0; col < x.cols(); ++col) {
    const long double residual = x.col(col).allFinite() ? norm_one(residuals.col(col)) : not_a_number;
    const double norms = ratio_of(residual, norm * norm_one(finite.col(col).cast<long double>()));
    ratios[col] = {std::isinf(norms) ? norms : 0, norms};
    for (Index i = 0; i < x.rows(); ++i)
      ratios[col].include({ratio_of(std::abs(residuals(i, col)), a.rows() * bounds(i, col))});
  }
  return ratios;
}

/// Judges answers to one system, in the columns in which plain substitution meets both bounds.
class Judge {
 public:
  Judge(Eigen::MatrixXd a, Eigen::MatrixXd b) : a_(std::move(a)), b_(std::move(b)) {
    const std::vector<Ratios> plain = solve_ratios(a_, plain_substitution(a_, b_), b_);
    for (Index col = 0; col < b_.cols(); ++col) {
      if (plain[col].hold()) promised_.push_back(col);
    }
  }

  const std::vector<Index>& promised() const { return promised_; }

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

/// As for a solve with the identity, but with LAPACK's ratio for an inverse: ‖L·X − I‖₁ / (n·‖L‖₁·‖X‖₁·ε).
inline Ratios inverse_ratios(const Eigen::MatrixXd& a, const Eigen::MatrixXd& x) {
  const Index n = a.rows();
  if (!x.allFinite()) return {0, std::numeric_limits<double>::infinity()};
  return {Judge(a, Eigen::MatrixXd::Identity(n, n)).worst(x).entries,
          ratio_of(norm_one(precise_product(a, x) - Precise::Identity(n, n)),
                   n * norm_one(a.cast<long double>()) * norm_one(x.cast<long double>()))};
}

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
