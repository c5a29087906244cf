#pragma once

// What a small residual would not show: that the wrong triangle was used, that A is not Hermitian, or that
// the answer overflowed.

#include "call.hpp"

#include <optional>
#include <string>

namespace catrsm::cli {

struct TriangleUsed {
  Half half;
  Diagonal diagonal;
  bool is_mirrored;        ///< it stands for a Hermitian matrix
  bool is_diagonal;        ///< it has only zeros off its diagonal
  double largest_ignored;  ///< in magnitude, in the other triangle; NaN if one is
};

struct Findings {
  std::optional<TriangleUsed> triangle{};  ///< unless the whole of A was
  Index not_finite = 0;                    ///< entries of the answer
  bool overflowed = false;                 ///< there are some, though all that was read is finite
};

/// T is `double` or `Complex`.
template <class T>
Findings examine(const Call& call, const Operands<T>& operands, const Eigen::MatrixX<T>& answer);

/// If the call takes a triangle of A for a Hermitian matrix, and A plainly is another, this says how that
/// shows.
template <class T>
std::optional<std::string> sign_of_not_hermitian(const Call& call, const Eigen::MatrixX<T>& a);

}  // namespace catrsm::cli
