#pragma once

// What the program finds when it checks the operands and the answer of a call.

#include "call.hpp"

#include <optional>
#include <string>

namespace catrsm::cli {

/// The triangle of A that a call used, and what it ignored.
struct TriangleUsed {
  Half half;
  Diagonal diagonal;
  bool is_mirrored;        ///< Whether the triangle stands for a Hermitian matrix.
  bool is_diagonal;        ///< Whether the triangle has only zeros off its diagonal.
  double largest_ignored;  ///< The largest magnitude in the other triangle, or NaN if that has a NaN.
};

/// The signs of trouble that a small residual would not show.
struct Findings {
  std::optional<TriangleUsed> triangle{};  ///< This is empty if the whole of A was used.
  bool input_is_finite = true;             ///< Whether all the entries that the call used are finite.
  Index not_finite = 0;                    ///< The number of infinities and NaNs in the answer.
  /// Any plain evidence that A is not Hermitian, though the call takes it to be.
  std::optional<std::string> not_hermitian{};

  bool overflowed() const { return not_finite > 0 && input_is_finite; }
};

/// How nearly an answer satisfies its equation.
struct Residual {
  /// The residual, relative to what rounding errors explain. For a solve it is the worst ‖b − A·x‖₁ /
  /// (‖A‖₁·‖x‖₁·ε) over the columns, and docs/command-line.md has the formulas for the rest.
  double ratio = 0;
  std::optional<double> norm{};  ///< For a fit, this is the Frobenius norm of B − A·X.
};

}  // namespace catrsm::cli
