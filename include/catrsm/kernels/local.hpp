#pragma once

#include <catrsm/core/dry.hpp>
#include <catrsm/core/index.hpp>
#include <catrsm/core/scalar.hpp>
#include <catrsm/core/short_cuts.hpp>

#include <algorithm>
#include <span>

namespace catrsm::detail {

/// A view of one rank's entries. Transposing or conjugating it moves nothing.
template <class T>
struct Local {
  T* data = nullptr;
  Index rows = 0;
  Index cols = 0;
  Index stride = 1;
  bool row_major = false;
  bool conjugated = false;

  static Local dense(T* data, Index rows, Index cols, bool row_major = false) {
    return {data, rows, cols, std::max<Index>(1, row_major ? cols : rows), row_major};
  }

  bool empty() const { return rows == 0 || cols == 0; }
  bool is_dense() const { return stride == (row_major ? cols : rows); }
  /// The entries, if they are dense.
  std::span<T> span() const { return {data, static_cast<std::size_t>(rows * cols)}; }
  Index row_step() const { return row_major ? stride : 1; }
  Index col_step() const { return row_major ? 1 : stride; }

  /// The entry as it is stored.
  T& operator()(Index i, Index j) const { return data[i * row_step() + j * col_step()]; }
  /// The entry as it is seen.
  T value(Index i, Index j) const { return conjugated ? detail::conjugate((*this)(i, j)) : (*this)(i, j); }

  Local transposed() const { return {data, cols, rows, stride, !row_major, conjugated}; }
  /// The same entries, transposed if need be so that columns are contiguous.
  Local as_stored() const { return row_major ? transposed() : *this; }

  Local block(Range row_range, Range col_range) const {
    Local part{data, row_range.size(), col_range.size(), stride, row_major, conjugated};
    if (!part.empty())
      part.data = detail::advance(data, row_range.begin * row_step() + col_range.begin * col_step());
    return part;
  }
  Local block_of_rows(Range range) const { return block(range, {0, cols}); }
  Local block_of_cols(Range range) const { return block({0, rows}, range); }
};

template <class T, class Visit>
void for_each_entry([[maybe_unused]] const Local<T>& a, [[maybe_unused]] const Visit& visit) {
  if constexpr (!is_dry<T>) {
    const Local<T> stored = a.as_stored();
    for (Index j = 0; j < stored.cols && stored.rows > 0; ++j)
      std::for_each_n(&stored(0, j), stored.rows, visit);
  }
}

template <class T>
void fill(const Local<T>& a, const T& value) {
  for_each_entry(a, [value](T& entry) { entry = value; });
}

/// A := α·A. As in BLAS, α = 0 overwrites, even NaN.
template <class T>
void scale(const Local<T>& a, const T& alpha) {
  if (is_just(alpha, 0)) return detail::fill(a, T(0));
  if (is_just(alpha, 1)) return;
  for_each_entry(a, [alpha](T& entry) { entry = alpha * entry; });
}

}  // namespace catrsm::detail
