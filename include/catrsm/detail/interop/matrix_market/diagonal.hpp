// The diagonal of a Hermitian matrix is real, and that of a skew-symmetric one is zero. But a computed
// matrix, such as B·D·Bᴴ, has rounding errors there, and writers such as SciPy's keep them.
#pragma once

#include <catrsm/detail/driver/routines/rank_update_routine.hpp>
#include <catrsm/detail/interop/matrix_market/entries.hpp>
#include <catrsm/detail/interop/matrix_market/header.hpp>
#include <catrsm/detail/interop/matrix_market/lines.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <concepts>
#include <limits>
#include <map>

namespace catrsm::detail::mtx {

/// The most that counts as a rounding error, as a fraction of the largest entry in its column: about 10⁻⁶. A
/// file does not say in which precision it was computed, so this allows for a few roundings in single
/// precision.
inline constexpr float most_rounding_error = 8 * std::numeric_limits<float>::epsilon();

/// Drops the part of each diagonal entry that the symmetry forbids, and refuses the file if one was too
/// large.
template <std::floating_point Real>
class DiagonalCheck {
 public:
  explicit DiagonalCheck(Symmetry symmetry) : symmetry_(symmetry) {}

  std::complex<Real> allowed_part(const Entry<Real>& entry) {
    const bool is_hermitian = symmetry_ == Symmetry::hermitian;
    if (entry.row != entry.col || (!is_hermitian && symmetry_ != Symmetry::skew_symmetric))
      return entry.value;
    const Real forbidden = is_hermitian ? std::abs(entry.value.imag()) : std::abs(entry.value);
    if (forbidden == 0) return entry.value;
    Dropped& dropped = dropped_[entry.col];
    dropped = {dropped.magnitude + forbidden, entry.line};
    return is_hermitian ? entry.value.real() : Real{0};
  }

  /// The scale of a column is known only when the whole matrix has been read.
  void require_only_rounding_errors(const auto& a, const Lines& lines) const {
    for (const auto& [col, dropped] : dropped_) {
      Real largest = 0;
      for (Index row = 0; row < a.rows(); ++row) largest = std::max(largest, std::abs(a(row, col)));
      if (std::isfinite(dropped.magnitude) && dropped.magnitude <= most_rounding_error * largest) continue;
      lines.fail_at(dropped.line, symmetry_ == Symmetry::hermitian
                                      ? "the diagonal of a Hermitian matrix must be real"
                                      : "the diagonal of a skew-symmetric matrix must be zero");
    }
  }

 private:
  struct Dropped {
    Real magnitude = 0;
    Index line = 0;
  };

  Symmetry symmetry_;
  std::map<Index, Dropped> dropped_;  ///< The key is the column.
};

}  // namespace catrsm::detail::mtx
