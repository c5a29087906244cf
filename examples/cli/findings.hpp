#pragma once

// Looks for trouble that a small residual would not show: that the wrong triangle was used, that A is not
// Hermitian, or that the answer overflowed.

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

struct Findings {
  std::optional<TriangleUsed> triangle{};  ///< This is empty if the whole of A was used.
  Index not_finite = 0;                    ///< The number of infinities and NaNs in the answer.
  bool overflowed = false;                 ///< Whether the answer has any although the input has none.
};

/// Returns the findings about a call's input and answer. T is `double` or `Complex`.
template <class T>
Findings examine(const Call& call, const Operands<T>& operands, const Eigen::MatrixX<T>& answer);

/// Returns the evidence that A is not Hermitian, such as "it is complex symmetric", if the call takes it to
/// be. Returns nothing if there is no plain evidence.
template <class T>
std::optional<std::string> sign_of_not_hermitian(const Call& call, const Eigen::MatrixX<T>& a);

}  // namespace catrsm::cli
