#pragma once

// Looks for trouble that a small residual would not show: that the wrong triangle was used, that A is not
// Hermitian, or that the answer overflowed. The templates are collective over the grid.

#include "../support/library.hpp"
#include "call.hpp"
#include "entry_loops.hpp"
#include "findings.hpp"

#include <catrsm/detail/interop/internals_for_examples.hpp>

#include <array>
#include <cmath>
#include <complex>
#include <concepts>
#include <optional>
#include <span>
#include <string>

namespace catrsm::cli {

inline bool is_finite(const Complex& entry) {
  return std::isfinite(entry.real()) && std::isfinite(entry.imag());
}

/// Returns the sum of a count over the ranks of a grid. A double holds any count below 2⁵³ exactly.
Index total_over(const auto& grid, Index mine) {
  auto total = static_cast<double>(mine);
  Butterfly{}.allreduce(grid.communicator(), driver::FileTeam(grid).group(), std::span(&total, 1));
  return static_cast<Index>(total);
}

/// Returns the greatest value on any rank of a grid, or NaN if a rank has a NaN.
double greatest_over(const auto& grid, double mine) {
  return driver::maximum(grid.communicator(), driver::FileTeam(grid).group(), std::array{mine},
                         "a finding")[0];
}

template <class T, class G>
Index count_not_finite(const Matrix<T, G>& a) {
  Index count = 0;
  for_each_entry(a.view(), [&](const T& entry, const Position&) { count += is_finite(entry) ? 0 : 1; });
  return total_over(a.grid(), count);
}

/// Returns the evidence that A is not Hermitian, such as "it is complex symmetric", or nothing if there is no
/// plain evidence.
template <class G>
std::optional<std::string> sign_of_not_hermitian(const Matrix<Complex, G>& a) {
  // This relative tolerance is a rule of thumb. It allows for a few roundings in single precision, as the
  // Matrix Market reader does on the diagonal of a Hermitian matrix.
  constexpr double rounding_tolerance = 1e-6;
  // A positive definite matrix has |aᵢⱼ| ≤ √(aᵢᵢ·aⱼⱼ), so a difference is measured against that bound.
  const Eigen::VectorXcd on_diagonal = diagonal(a);
  const Eigen::VectorXd roots = on_diagonal.cwiseAbs().cwiseSqrt();
  const auto is_significant = [&](const Complex& difference, Index i, Index j) {
    return std::abs(difference) > rounding_tolerance * roots[i] * roots[j];
  };

  // The other triangle may hold anything, so it is usually no evidence. But if it holds the transpose of this
  // one, and not the adjoint, then the user meant a complex symmetric matrix.
  Index unlike_transpose = 0;
  Index unlike_adjoint = 0;
  for_each_entry_and_mirror(a.view(), [&](const Complex& entry, const Complex& mirror, Index i, Index j) {
    if (i <= j) return;
    unlike_transpose += is_significant(mirror - entry, i, j) ? 1 : 0;
    unlike_adjoint += is_significant(mirror - std::conj(entry), i, j) ? 1 : 0;
  });
  if (total_over(a.grid(), unlike_transpose) == 0 && total_over(a.grid(), unlike_adjoint) > 0)
    return "it is complex symmetric";

  for (Index i = 0; i < a.rows(); ++i) {
    if (is_significant(on_diagonal[i].imag(), i, i))
      return "its diagonal is not real in row " + std::to_string(i + 1);
  }
  return std::nullopt;
}

/// Returns the findings about an A of which the call uses one triangle.
template <class T, class G>
Findings examine_triangle(const Call& call, const Matrix<T, G>& a) {
  double largest_ignored = 0;
  Index not_finite = 0;
  Index off_diagonal_nonzeros = 0;
  for_each_entry(a.view(), [&](const T& entry, const Position& at) {
    if (is_in_other_triangle(call.half, at.row, at.col)) {
      largest_ignored = driver::max_or_nan(largest_ignored, std::abs(entry));
    } else if (at.row != at.col || call.diagonal == Diagonal::stored) {
      not_finite += is_finite(entry) ? 0 : 1;
      off_diagonal_nonzeros += at.row != at.col && entry != T(0) ? 1 : 0;
    }
  });

  Findings findings;
  findings.input_is_finite = total_over(a.grid(), not_finite) == 0;
  findings.triangle = {.half = call.half,
                       .diagonal = call.diagonal,
                       .is_mirrored = takes_a_as_hermitian(call),
                       .is_diagonal = total_over(a.grid(), off_diagonal_nonzeros) == 0,
                       .largest_ignored = greatest_over(a.grid(), largest_ignored)};
  if constexpr (std::same_as<T, Complex>) {
    if (takes_a_as_hermitian(call)) findings.not_hermitian = sign_of_not_hermitian(a);
  }
  return findings;
}

/// Returns the findings about a call's input, before the call has overwritten any of it.
template <class T, class G>
Findings examine_operands(const Call& call, const Matrix<T, G>& a, const Matrix<T, G>& b) {
  Findings findings =
      uses_whole_a(call) ? Findings{.input_is_finite = count_not_finite(a) == 0} : examine_triangle(call, a);
  if (count_not_finite(b) > 0) findings.input_is_finite = false;
  return findings;
}

}  // namespace catrsm::cli
