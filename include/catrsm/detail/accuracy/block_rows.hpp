#pragma once

// The guard's entrywise test of a solve, on a rank that holds some whole rows of a diagonal block D.
//
// Let x be the part of one column of the answer that belongs to D, and r the residual of its equation with
// D. Let n be the order of the whole triangle, and ε the unit roundoff. Row i passes if
//
//   |rᵢ| ≤ τ·ε·(|D|·|x|)ᵢ,   where τ = max(2·n, 2.8·n − 8).
//
// A row cannot be judged if (|D|·|x|)ᵢ is so small that underflow could hide its residual, unless it has no
// nonzero term at all.
//
// To compute |D|·|x| would cost as much as r did. But all its terms are nonnegative, so the sum of a row
// can stop as soon as it is large enough for the row to pass. One or two terms are nearly always enough.
// Nothing here communicates.

#include <catrsm/detail/accuracy/check_result.hpp>
#include <catrsm/detail/accuracy/unit_roundoff.hpp>
#include <catrsm/detail/core/infinity.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/magnitude.hpp>
#include <catrsm/detail/core/precision.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Returns τ for a triangle of order n. The promise in docs/accuracy.md is 4·n, and the rest of that is
/// left for the rounding errors in r itself.
inline double entrywise_tolerance(double n) { return std::max(2 * n, 2.8 * n - 8); }

/// Finds the least magnitude among nonzero entries. An entry too small for a double makes the result 0.
struct LeastNonzero {
  double value = infinity;

  template <class T>
  void include(const T& entry, double abs_entry) {
    if (abs_entry < value && !(entry == T(0))) value = abs_entry;
  }
};

/// What one rank finds in its rows of one block, for one column of the answer.
struct ColumnResidual {
  /// This is 0 if all rows pass, and infinite if one cannot be judged. Otherwise it is `passing_ratio`
  /// times the factor by which a row exceeds its limit. A worse row may be missed: see `much_worse`.
  double residual_ratio = 0;
  double residual_norm = 0;  ///< ‖r‖₁ over this rank's rows, in the unit of `in_epsilons`.
  double x_norm = 0;         ///< ‖x‖₁ over all rows of the block.
};

/// The whole rows that this rank holds of a diagonal block D, and the test of their residuals.
template <class T>
class BlockRows {
 public:
  /// Keeps D, in which each row must be whole on one rank. `order` is n, the order of the whole triangle.
  BlockRows(Distributed<T> d, Index order) : d_(std::move(d)), order_(static_cast<double>(order)) {
    CATRSM_EXPECTS(d_.rows() == d_.cols() && d_.rows() <= order);
    CATRSM_EXPECTS(d_.local.empty() || d_.local.cols() == d_.cols());
    if constexpr (Guardable<T>) {
      for_each_on_diagonal(d_, [&](Index i, Index row, Index col) {
        const double abs_entry = d_.structure.unit ? 1 : magnitude(d_.local(row, col));
        diagonal_.push_back({i, abs_entry});
      });
    }
  }

  const Distributed<T>& block() const { return d_; }

  /// What `judge` reuses from one column to the next. One Scratch must serve only one block.
  struct Scratch {
    std::vector<double> abs_x;         ///< Room for |x|.
    std::optional<double> least_of_d;  ///< The least nonzero |D(i, j)| in these rows, once it is known.
  };

  /// Tests one column. `residual` has r in this rank's rows, and `x` has all of the block's rows.
  ColumnResidual judge(const LocalMatrix<T>& residual, const LocalMatrix<T>& x, Scratch& scratch) const {
    CATRSM_EXPECTS(residual.rows() == d_.local.rows() && residual.cols() == 1);
    CATRSM_EXPECTS(x.rows() == d_.cols() && x.cols() == 1);
    constexpr ColumnResidual cannot_judge{.residual_ratio = infinity};

    std::vector<double>& abs_x = scratch.abs_x;
    abs_x.resize(x.rows());
    double x_norm = 0;
    LeastNonzero least_of_x;
    for (Index j = 0; j < x.rows(); ++j) {
      const double abs_entry = magnitude(x(j, 0));
      abs_x[j] = abs_entry;
      x_norm += abs_entry;
      least_of_x.include(x(j, 0), abs_entry);
    }
    if (!(x_norm < infinity)) return cannot_judge;

    const double tolerance = roundoffs_in_epsilons(entrywise_tolerance(order_));
    // If (|D|·|x|)ᵢ is at least this, then all that underflow can lose is no more than its rounding error.
    const double underflow_threshold = order_ * smallest_checkable<T>();

    // `excess` is the factor by which the worst row found so far exceeds its limit. Each failure relaxes
    // the tolerance for the later rows, as `much_worse` explains.
    double excess = 0;
    double inverse_tolerance = 1 / tolerance;
    double residual_norm = 0;
    for (Index row = 0; row < residual.rows(); ++row) {
      const double abs_r = in_epsilons(residual(row, 0));
      residual_norm += abs_r;

      // The row passes if (|D|·|x|)ᵢ ≥ required. The term on the diagonal is often enough.
      const double required = std::max(abs_r * inverse_tolerance, underflow_threshold);
      if (diagonal_term(row, abs_x) >= required) continue;

      // A residual of zero can be trusted if no nonzero term of any row is near underflow.
      const bool r_is_zero = residual(row, 0) == T(0);
      if (r_is_zero && least_of_x.value * least_of_d(scratch) >= underflow_threshold) continue;

      const double abs_dx = abs_row_product_until(row, abs_x, required);
      if (abs_dx >= required) continue;
      if (r_is_zero && has_only_zero_terms(row, x)) continue;

      // The row has not passed, so the sum ran to its end, and abs_dx is all of (|D|·|x|)ᵢ.
      const bool can_judge = abs_dx >= underflow_threshold && abs_r < infinity;
      if (!can_judge) return cannot_judge;
      excess = abs_r / tolerance / abs_dx;
      inverse_tolerance = 1 / (much_worse * excess * tolerance);
    }
    const double residual_ratio = residual_norm < infinity ? passing_ratio * excess : infinity;
    return {residual_ratio, residual_norm, x_norm};
  }

 private:
  /// Once a row has failed, so has the column, and it remains only to say roughly by how much. A later row
  /// is then summed to its end only if it is this many times worse. The factor is a rule of thumb.
  static constexpr double much_worse = 64;

  /// The entry on the diagonal in one of this rank's rows.
  struct DiagonalEntry {
    Index index;       ///< Its row and column i in the block.
    double abs_value;  ///< |D(i, i)|.
  };

  /// Returns |D(i, i)|·|xᵢ| for a local row.
  double diagonal_term(Index row, const std::vector<double>& abs_x) const {
    return diagonal_[row].abs_value * abs_x[diagonal_[row].index];
  }

  /// Returns (|D|·|x|)ᵢ for a local row, or a part of that sum that is at least `enough`. It adds the terms
  /// from the diagonal outwards.
  double abs_row_product_until(Index row, const std::vector<double>& abs_x, double enough) const {
    const Index outwards = d_.structure.kind == Structure::lower ? -1 : 1;
    double sum = diagonal_term(row, abs_x);
    for (Index j = diagonal_[row].index + outwards; sum < enough && j >= 0 && j < d_.cols(); j += outwards)
      sum += magnitude(d_.local(row, j)) * abs_x[j];
    return sum;
  }

  /// Returns whether every term D(i, j)·xⱼ of a local row has a factor of exactly zero, so that none has
  /// underflowed.
  bool has_only_zero_terms(Index row, const LocalMatrix<T>& x) const {
    const Index i = diagonal_[row].index;
    const Range stored_cols = d_.structure.transposed().stored(i, {0, d_.cols()});
    for (Index j = stored_cols.begin; j < stored_cols.end; ++j) {
      const bool is_zero = x(j, 0) == T(0) || d_.local(row, j) == T(0);
      if (!is_zero) return false;
    }
    // A unit diagonal is not stored, so the loop may have missed the term on the diagonal.
    return x(i, 0) == T(0);
  }

  /// Returns the least nonzero magnitude in this rank's rows. That takes a pass over them, and only an
  /// answer with zeros or near underflow needs it, so it is found on first use.
  double least_of_d(Scratch& scratch) const {
    if (scratch.least_of_d) return *scratch.least_of_d;
    LeastNonzero least{d_.structure.unit ? 1 : infinity};
    for_each_stored(d_, [&](const T& entry, Index, Index) { least.include(entry, magnitude(entry)); });
    scratch.least_of_d = least.value;
    return least.value;
  }

  Distributed<T> d_;
  double order_;
  List<DiagonalEntry> diagonal_;  ///< One entry for each local row.
};

}  // namespace catrsm::detail
