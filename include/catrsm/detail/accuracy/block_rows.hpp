// The guard's test of one column of an answer, on a rank that has whole rows of a diagonal block D.
#pragma once

#include <catrsm/detail/accuracy/check_result.hpp>
#include <catrsm/detail/core/infinity.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/magnitude.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <functional>
#include <limits>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// The least magnitude that is not zero, among those that it is shown. One that a double cannot hold counts
/// as 0.
struct LeastNonzero {
  double value = infinity;

  template <class T>
  void include(const T& entry, double size) {
    if (size < value && !(entry == T(0))) value = size;
  }
};

/// The sum of the magnitudes in each column of this rank's piece.
template <Guardable T>
std::vector<double> column_sums(const Distributed<T>& a) {
  std::vector<double> sums(a.local.cols());
  const auto size_of = [](const T& entry) { return magnitude(entry); };
  for_each_stored_line(a, [&](const T* entries, Range along, Index line) {
    if (a.local.row_major) {
      for (Index col = along.begin; col < along.end; ++col) sums[col] += size_of(entries[col]);
    } else {
      sums[line] +=
          std::transform_reduce(entries + along.begin, entries + along.end, 0.0, std::plus{}, size_of);
    }
  });
  if (a.structure.unit) for_each_on_diagonal(a, [&](Index, Index, Index col) { sums[col] += 1; });
  return sums;
}

/// The greatest of them, or if that overflowed, a lower bound on it.
inline double heaviest(std::span<const double> sums) {
  double most = 0;
  for (const double sum : sums) most = std::max(most, std::min(sum, std::numeric_limits<double>::max()));
  return most;
}

/// Of one column, in one block.
struct ColumnResidual {
  double growth = 0;         ///< 0 unless an entry is over its bound
  double residual_norm = 0;  ///< of this rank's rows, in epsilons
  double x_norm = 0;         ///< of all the block's rows
};

template <class T>
class BlockRows {
 public:
  /// `order` is that of the whole triangle.
  BlockRows(Distributed<T> d, Index order) : d_(std::move(d)), order_(static_cast<double>(order)) {
    if constexpr (Guardable<T>) {
      if (d_.local.empty()) return;
      for_each_on_diagonal(d_, [&](Index i, Index row, Index col) {
        diagonal_.push_back({i, d_.structure.unit ? 1 : magnitude(d_.local(row, col))});
      });
    }
  }

  const Distributed<T>& block() const { return d_; }

  /// What `judge` keeps from one column to the next.
  struct Scratch {
    std::vector<double> sizes;
    std::optional<double> least_entry;
  };

  /// For these residuals in this rank's rows, where `x` is the column's whole part of the answer.
  ColumnResidual judge(const LocalMatrix<T>& residual, const LocalMatrix<T>& x, Scratch& scratch) const {
    std::vector<double>& sizes = scratch.sizes;
    sizes.resize(x.rows());
    double x_norm = 0;
    LeastNonzero least_of_x;
    for (Index j = 0; j < x.rows(); ++j) {
      x_norm += sizes[j] = magnitude(x(j, 0));
      least_of_x.include(x(j, 0), sizes[j]);
    }
    if (!(x_norm < infinity)) return {infinity};
    const double safe = order_ * smallest_checkable<T>();  // ε times this covers all that underflow can lose.

    // The promise is 2n epsilons of |D|·|x|, and rounding can hide n/2 of those, and a few more.
    const double allowed = std::max(order_, 1.4 * order_ - 4);
    // Once one entry is over, only those far worse matter.
    constexpr double far_worse = 64;
    double excess = 0;
    double slack = 1 / allowed;
    double residual_norm = 0;
    for (Index row = 0; row < residual.rows(); ++row) {
      const double size = in_epsilons(residual(row, 0));
      const double needed = std::max(size * slack, safe);
      residual_norm += size;
      if (diagonal_[row].size * sizes[diagonal_[row].index] >= needed) continue;
      const bool is_zero = residual(row, 0) == T(0);
      if (is_zero && least_of_x.value * least_entry(scratch) >= safe) continue;
      const double bound = row_sum(row, sizes, needed);
      if (bound >= needed || (is_zero && has_no_terms(row, x))) continue;
      const bool is_in_range = bound >= safe && size < infinity;
      if (!is_in_range) return {infinity};
      excess = size / allowed / bound;
      slack = 1 / (far_worse * excess * allowed);
    }
    return {residual_norm < infinity ? passing_ratio * excess : infinity, residual_norm, x_norm};
  }

 private:
  struct OnDiagonal {
    Index index;
    double size;
  };

  /// Only an answer with zeros, or near underflow, needs this.
  double least_entry(Scratch& scratch) const {
    if (scratch.least_entry) return *scratch.least_entry;
    LeastNonzero least{d_.structure.unit ? 1 : infinity};
    for_each_stored(d_, [&](const T& entry, Index, Index) { least.include(entry, magnitude(entry)); });
    return scratch.least_entry.emplace(least.value);
  }

  /// A row of |D|·|x|, from the diagonal outwards, until it is `enough`. A term or two nearly always are.
  double row_sum(Index row, const std::vector<double>& sizes, double enough) const {
    const Index step = d_.structure.kind == Structure::lower ? -1 : 1;
    const auto [i, size] = diagonal_[row];
    double sum = size * sizes[i];
    for (Index j = i + step; sum < enough && j >= 0 && j < d_.cols(); j += step)
      sum += magnitude(d_.local(row, j)) * sizes[j];
    return sum;
  }

  bool has_no_terms(Index row, const LocalMatrix<T>& x) const {
    const Index i = diagonal_[row].index;
    const Range stored = d_.structure.transposed().stored(i, {0, d_.cols()});
    for (Index j = stored.begin; j < stored.end; ++j) {
      if (!(x(j, 0) == T(0) || d_.local(row, j) == T(0))) return false;
    }
    return x(i, 0) == T(0);
  }

  Distributed<T> d_;
  double order_;
  List<OnDiagonal> diagonal_;
};

}  // namespace catrsm::detail
