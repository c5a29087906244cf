#include "findings.hpp"

#include <cmath>

namespace catrsm::cli {
namespace {

bool is_finite(const Complex& entry) { return std::isfinite(entry.real()) && std::isfinite(entry.imag()); }

template <class T>
Index count_not_finite(const Eigen::MatrixX<T>& a) {
  return a.size() - std::count_if(a.data(), a.data() + a.size(), is_finite);
}

/// This allows for a few roundings in single precision, as the reader does in the diagonal of a Hermitian
/// file.
constexpr double most_rounding_error = 1e-6;

bool takes_a_as_hermitian(const Call& call) {
  return call.positive_definite || call.operation == Operation::factor;
}

/// Whether a difference at (i, j) is too large to be a rounding error. No entry of a positive definite matrix
/// exceeds √(aᵢᵢ·aⱼⱼ), so that is its scale.
template <class T>
bool is_significant(const Eigen::MatrixX<T>& a, Index i, Index j, const T& difference) {
  const double scale = std::sqrt(std::abs(a(i, i))) * std::sqrt(std::abs(a(j, j)));
  return std::abs(difference) > most_rounding_error * scale;
}

/// Whether each entry above the diagonal is the `mirror_image` of the one below it, but for rounding errors.
template <class T>
bool mirrors(const Eigen::MatrixX<T>& a, const auto& mirror_image) {
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = j + 1; i < a.rows(); ++i) {
      if (is_significant<T>(a, i, j, a(j, i) - mirror_image(a(i, j)))) return false;
    }
  }
  return true;
}

}  // namespace

template <class T>
std::optional<std::string> sign_of_not_hermitian(const Call& call, const Eigen::MatrixX<T>& a) {
  if (!takes_a_as_hermitian(call)) return std::nullopt;

  // The other triangle may hold anything. But if it holds the transpose of this one, then it was meant.
  const auto itself = [](const T& entry) { return entry; };
  const auto conjugate = [](const T& entry) { return Eigen::numext::conj(entry); };
  if (mirrors(a, itself) && !mirrors(a, conjugate)) return "it is complex symmetric";

  for (Index i = 0; i < a.rows(); ++i) {
    if (is_significant<T>(a, i, i, std::imag(a(i, i))))
      return "its diagonal is not real in row " + std::to_string(i + 1);
  }
  return std::nullopt;
}

template <class T>
Findings examine(const Call& call, const Operands<T>& operands, const Eigen::MatrixX<T>& answer) {
  Findings findings{.not_finite = count_not_finite(answer)};
  const Eigen::MatrixX<T>& a = operands.a;
  Index bad_inputs = count_not_finite(operands.b);
  if (call.operation == Operation::multiply) {
    bad_inputs += count_not_finite(a);
  } else {
    TriangleUsed used{call.half, call.diagonal, takes_a_as_hermitian(call), true, 0};
    for (Index j = 0; j < a.cols(); ++j) {
      for (Index i = 0; i < a.rows(); ++i) {
        if (i != j && (i > j) != (call.half == Half::lower)) {
          const double size = std::abs(a(i, j));
          if (std::isnan(size) || size > used.largest_ignored) used.largest_ignored = size;
        } else if (i != j || call.diagonal == Diagonal::stored) {
          bad_inputs += is_finite(a(i, j)) ? 0 : 1;
          used.is_diagonal = used.is_diagonal && (i == j || a(i, j) == T(0));
        }
      }
    }
    findings.triangle = used;
  }
  findings.overflowed = findings.not_finite > 0 && bad_inputs == 0;
  return findings;
}

template std::optional<std::string> sign_of_not_hermitian(const Call&, const Eigen::MatrixX<double>&);
template std::optional<std::string> sign_of_not_hermitian(const Call&, const Eigen::MatrixX<Complex>&);
template Findings examine(const Call&, const Operands<double>&, const Eigen::MatrixX<double>&);
template Findings examine(const Call&, const Operands<Complex>&, const Eigen::MatrixX<Complex>&);

}  // namespace catrsm::cli
