#pragma once

// Operands for the tests of one rank's arithmetic.
//
// Their entries are small integers, so sums and products are exact in any order, and results can be compared
// with ==. Every entry that a routine must not touch is NaN. An array ends with its last entry, so that the
// address sanitizer sees any access beyond it.

#include "numbers.hpp"

#include <catrsm/detail/local/local_piece.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

namespace support {

using catrsm::detail::LocalMatrix;
using catrsm::detail::LocalPiece;
using catrsm::detail::MemoryOrder;
using catrsm::detail::Structure;

/// Returns a number whose real and imaginary parts are integers from −2 to 2.
template <class T>
T small_integer(Dice& dice) {
  using Real = typename catrsm::detail::RealOf<T>::type;
  const auto real = static_cast<Real>(dice.between(-2, 2));
  if constexpr (std::is_same_v<T, Real>) {
    return real;
  } else {
    return {real, static_cast<Real>(dice.between(-2, 2))};
  }
}

/// A matrix, or a piece of a triangle, that owns its entries. It is stored in a random order, with random
/// gaps.
template <class T>
class LocalArray {
 public:
  /// `global_rows` and `global_cols` say which entries a triangle stores. By default they count from 0.
  LocalArray(Dice& dice, Index rows, Index cols, Structure structure = {},
             std::vector<Index> global_rows = {}, std::vector<Index> global_cols = {})
      : rows_(rows),
        cols_(cols),
        structure_(structure),
        global_rows_(std::move(global_rows)),
        global_cols_(std::move(global_cols)),
        row_major_(dice.one_in(2)),
        leading_dimension_((row_major_ ? cols : rows) + dice.among({0, 0, 1, 3})),
        entries_(offset(rows - 1, cols - 1) + 1, T(std::numeric_limits<float>::quiet_NaN())) {
    fill([&](Index, Index) { return small_integer<T>(dice); });
  }

  /// Has a complex matrix be the conjugate of what is stored, in half of all cases.
  LocalArray& maybe_conjugated(Dice& dice) {
    conjugated_ = dice.one_in(2) && !std::is_floating_point_v<T>;
    return *this;
  }

  Index rows() const { return rows_; }
  Index cols() const { return cols_; }

  LocalMatrix<T> matrix() {
    const catrsm::Block<T> stored{entries_.data(), row_major_ ? cols_ : rows_, row_major_ ? rows_ : cols_,
                                  leading_dimension_};
    return {stored, row_major_, conjugated_};
  }
  LocalPiece<T> piece() { return {matrix(), structure_, {global_rows_.data()}, {global_cols_.data()}}; }

  bool stores(Index i, Index j) const {
    if (structure_.kind == Structure::full) return true;
    const Index below = distance_below_diagonal(i, j);
    return below == 0 ? !structure_.unit : (below > 0) == (structure_.kind == Structure::lower);
  }

  /// Returns entry (i, j) of the matrix that the array stands for, with its zeros and any unit diagonal.
  T operator()(Index i, Index j) const {
    if (!stores(i, j)) return T(distance_below_diagonal(i, j) == 0 ? 1 : 0);
    const T& entry = entries_[offset(i, j)];
    return conjugated_ ? catrsm::detail::conjugate(entry) : entry;
  }

  T& stored(Index i, Index j) { return entries_[offset(i, j)]; }

  /// Sets each stored entry (i, j) to `entry(i, j)`.
  void fill(const auto& entry) {
    for (Index j = 0; j < cols_; ++j) {
      for (Index i = 0; i < rows_; ++i) {
        if (stores(i, j)) stored(i, j) = entry(i, j);
      }
    }
  }

  /// Returns whether a copy of this array has equal entries, and has NaN in the same places.
  bool equals(const LocalArray& other) const {
    return std::ranges::equal(entries_, other.entries_, [](const T& mine, const T& theirs) {
      return mine == theirs || (std::isnan(std::real(mine)) && std::isnan(std::real(theirs)));
    });
  }

 private:
  Index offset(Index i, Index j) const {
    return row_major_ ? i * leading_dimension_ + j : i + j * leading_dimension_;
  }

  Index distance_below_diagonal(Index i, Index j) const {
    const Index row = global_rows_.empty() ? i : global_rows_[i];
    const Index col = global_cols_.empty() ? j : global_cols_[j];
    return row - col - structure_.shift;
  }

  Index rows_;
  Index cols_;
  Structure structure_;
  std::vector<Index> global_rows_;
  std::vector<Index> global_cols_;
  bool row_major_;
  bool conjugated_ = false;
  Index leading_dimension_;
  std::vector<T> entries_;
};

/// Returns entry (i, j) of A·B, by a plain loop. A and B are any functions of two indices.
template <class T>
T entry_of_product(const auto& a, const auto& b, Index depth, Index i, Index j) {
  T sum(0);
  for (Index k = 0; k < depth; ++k) sum += a(i, k) * b(k, j);
  return sum;
}

/// Returns a copy of C whose stored entries are those of C + α·A·B.
template <class T>
LocalArray<T> plus_product(LocalArray<T> c, const T& alpha, const LocalArray<T>& a, const LocalArray<T>& b) {
  c.fill([&](Index i, Index j) { return c(i, j) + alpha * entry_of_product<T>(a, b, a.cols(), i, j); });
  return c;
}

/// Returns a lower or an upper triangle, with a unit or a stored diagonal.
inline Structure random_triangle(Dice& dice) {
  return {dice.one_in(2) ? Structure::lower : Structure::upper, dice.one_in(2)};
}

/// Returns increasing indices in runs of random lengths, with random gaps between them.
inline std::vector<Index> random_global_indices(Dice& dice, Index count) {
  const int run = dice.among({1, 3, 16, 1000});
  const int gap = dice.among({1, 2, 8}) * std::min(run, 16);
  std::vector<Index> indices{dice.between(0, 5)};
  while (std::ssize(indices) < count) indices.push_back(indices.back() + 1 + (dice.one_in(run) ? gap : 0));
  return indices;
}

}  // namespace support
