#include "findings.hpp"

#include <cmath>

namespace catrsm::cli {
namespace {

bool is_finite(const Complex& entry) { return std::isfinite(entry.real()) && std::isfinite(entry.imag()); }

template <class T>
Index count_not_finite(const Eigen::MatrixX<T>& a) {
  return a.size() - std::count_if(a.data(), a.data() + a.size(), is_finite);
}

}  // namespace

template <class T>
Findings examine(const Call& call, const Operands<T>& operands, const Eigen::MatrixX<T>& answer) {
  Findings findings{.not_finite = count_not_finite(answer)};
  const Eigen::MatrixX<T>& a = operands.a;
  Index bad_inputs = count_not_finite(operands.b);
  if (call.operation == Operation::multiply) {
    bad_inputs += count_not_finite(a);
  } else {
    TriangleUsed used{call.half, call.diagonal, call.positive_definite || call.operation == Operation::factor,
                      true, 0};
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

template Findings examine(const Call&, const Operands<double>&, const Eigen::MatrixX<double>&);
template Findings examine(const Call&, const Operands<Complex>&, const Eigen::MatrixX<Complex>&);

}  // namespace catrsm::cli
