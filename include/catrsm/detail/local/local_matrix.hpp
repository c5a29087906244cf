#pragma once

#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>

namespace catrsm::detail {

/// Whether the entries of a column, or those of a row, are next to each other in memory.
enum class MemoryOrder { by_columns, by_rows };

/// A Block as a matrix sees it: perhaps transposed, perhaps conjugated. Neither moves anything.
template <class T>
struct LocalMatrix {
  Block<T> stored{nullptr, 0, 0, 1};
  bool row_major = false;  ///< it is the transpose of what is stored
  bool conjugated = false;

  static LocalMatrix dense(T* data, Index rows, Index cols, MemoryOrder order = MemoryOrder::by_columns) {
    const bool row_major = order == MemoryOrder::by_rows;
    if (row_major) std::swap(rows, cols);
    return {{data, rows, cols, std::max<Index>(1, rows)}, row_major};
  }

  MemoryOrder order() const { return row_major ? MemoryOrder::by_rows : MemoryOrder::by_columns; }
  Index rows() const { return row_major ? stored.cols : stored.rows; }
  Index cols() const { return row_major ? stored.rows : stored.cols; }
  bool empty() const { return stored.rows == 0 || stored.cols == 0; }
  bool is_dense() const { return stored.leading_dimension == stored.rows; }
  /// The entries, if they are dense.
  std::span<T> span() const { return {stored.data, static_cast<std::size_t>(stored.rows * stored.cols)}; }
  Index row_step() const { return row_major ? stored.leading_dimension : 1; }

  /// The entry as it is stored.
  T& operator()(Index i, Index j) const {
    return stored.data[i * row_step() + j * (row_major ? 1 : stored.leading_dimension)];
  }
  /// The entry as it is seen.
  T value(Index i, Index j) const { return conjugated ? detail::conjugate((*this)(i, j)) : (*this)(i, j); }

  LocalMatrix transposed() const { return {stored, !row_major, conjugated}; }

  LocalMatrix block(Range down, Range across) const {
    if (row_major) std::swap(down, across);
    LocalMatrix part{
        {stored.data, down.size(), across.size(), stored.leading_dimension}, row_major, conjugated};
    if (!part.empty())
      part.stored.data = detail::advance(stored.data, down.begin + across.begin * stored.leading_dimension);
    return part;
  }
  LocalMatrix block_of_rows(Range range) const { return block(range, {0, cols()}); }
  LocalMatrix block_of_cols(Range range) const { return block({0, rows()}, range); }
};

template <class T, class Visit>
void for_each_entry([[maybe_unused]] const LocalMatrix<T>& a, [[maybe_unused]] const Visit& visit) {
  if constexpr (!is_dry<T>) {
    const Block<T> stored = a.stored;
    for (Index j = 0; j < stored.cols && stored.rows > 0; ++j)
      std::for_each_n(&stored(0, j), stored.rows, visit);
  }
}

template <class T>
void fill(const LocalMatrix<T>& a, const T& value) {
  for_each_entry(a, [value](T& entry) { entry = value; });
}

/// A := α·A. As in BLAS, α = 0 overwrites, even NaN.
template <class T>
void scale(const LocalMatrix<T>& a, const T& alpha) {
  if (is_just(alpha, 1)) return;
  with_product_by(alpha, [&](const auto& times_alpha) {
    for_each_entry(a, [times_alpha](T& entry) { entry = times_alpha(entry); });
  });
}

}  // namespace catrsm::detail
