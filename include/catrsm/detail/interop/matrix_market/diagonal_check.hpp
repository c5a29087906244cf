#pragma once

// Checks the diagonal of a Matrix Market file against the symmetry in its banner.
//
// The diagonal of a Hermitian matrix is real, and that of a skew-symmetric one is zero. But a computed
// matrix, such as B·D·Bᴴ, has rounding errors there, and writers such as SciPy's keep them. So the reader
// drops the forbidden part d of each a(j, j), and accepts the file if
//
//     |d| ≤ diagonal_tolerance · max_i |a(i, j)|.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/interop/matrix_market/entry_reader.hpp>
#include <catrsm/detail/interop/matrix_market/header.hpp>
#include <catrsm/detail/interop/matrix_market/line_reader.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <concepts>
#include <limits>
#include <map>

namespace catrsm::detail::mtx {

/// The tolerance is 2⁻²⁰, or about 10⁻⁶. A file does not say in which precision it was computed, so as a rule
/// of thumb this allows for a few roundings in single precision.
inline constexpr float diagonal_tolerance = 8 * std::numeric_limits<float>::epsilon();

/// Remembers what was dropped from the diagonal until the whole matrix has been read, because only then is
/// the largest entry of each column known.
template <std::floating_point Real>
class DiagonalCheck {
 public:
  explicit DiagonalCheck(Symmetry symmetry) : symmetry_(symmetry) {}

  /// Returns the value of any entry, without the part that the symmetry forbids at its position.
  std::complex<Real> drop_forbidden_part(const Entry<Real>& entry) {
    const bool is_hermitian = symmetry_ == Symmetry::hermitian;
    const bool restricts_diagonal = is_hermitian || symmetry_ == Symmetry::skew_symmetric;
    if (entry.row != entry.col || !restricts_diagonal) return entry.value;

    const Real forbidden_magnitude = is_hermitian ? std::abs(entry.value.imag()) : std::abs(entry.value);
    if (forbidden_magnitude == 0) return entry.value;
    Dropped& dropped = dropped_by_column_[entry.col];
    dropped.magnitude += forbidden_magnitude;
    dropped.line = entry.line;
    return is_hermitian ? entry.value.real() : Real{0};
  }

  /// Throws if more was dropped from a column than rounding explains. `a` is the finished matrix.
  void require_only_rounding_errors(const auto& a, const LineReader& lines) const {
    for (const auto& [col, dropped] : dropped_by_column_) {
      CATRSM_EXPECTS(col < a.cols());
      Real largest = 0;
      for (Index row = 0; row < a.rows(); ++row) largest = std::max(largest, std::abs(a(row, col)));
      const bool is_rounding_error =
          std::isfinite(dropped.magnitude) && dropped.magnitude <= diagonal_tolerance * largest;
      if (is_rounding_error) continue;
      lines.fail_at(dropped.line, symmetry_ == Symmetry::hermitian
                                      ? "the diagonal of a Hermitian matrix must be real"
                                      : "the diagonal of a skew-symmetric matrix must be zero");
    }
  }

 private:
  /// What was dropped from one diagonal entry, which a coordinate file may give several times.
  struct Dropped {
    Real magnitude = 0;  ///< The sum of the magnitudes of the dropped parts.
    Index line = 0;      ///< The last line from which a part was dropped.
  };

  Symmetry symmetry_;
  std::map<Index, Dropped> dropped_by_column_;
};

}  // namespace catrsm::detail::mtx
