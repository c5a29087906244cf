#pragma once

// A view of a matrix that lies in one rank's memory, such as the rank's piece of a distributed matrix.
//
// The memory is always a column-major Block. Two flags say whether the matrix is that array, its transpose,
// or the conjugate of either. So transposing or conjugating a view moves no entry.

#include <catrsm/detail/core/binary_formats.hpp>
#include <catrsm/detail/core/conjugate.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/local/kernel_operands.hpp>
#include <catrsm/detail/local/packed_copy.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <span>
#include <type_traits>

namespace catrsm::detail {

/// Says whether the entries of a column, or those of a row, are next to each other in memory.
enum class MemoryOrder { by_columns, by_rows };

/// A matrix in this rank's memory. It does not own its entries, and copies of it share them.
///
/// If T is Dry, the matrix has sizes but no entries, and its pointer may be null.
template <class T>
struct LocalMatrix {
  Block<T> stored{nullptr, 0, 0, 1};  ///< This column-major array holds the entries.
  bool row_major = false;             ///< If this is set, the matrix is the transpose of `stored`.
  bool conjugated = false;            ///< If this is set, each entry is the conjugate of what is stored.
  /// If this is not null, it is a packed copy of this matrix, or of one of which this is a block. Its owner
  /// keeps it alive, and keeps the entries from changing.
  const PackedCopy* packed = nullptr;

  /// Returns the `rows` × `cols` matrix whose entries follow each other from `data` on, with no gaps.
  static LocalMatrix dense(T* data, Index rows, Index cols, MemoryOrder order = MemoryOrder::by_columns) {
    CATRSM_EXPECTS(rows >= 0 && cols >= 0);
    const bool row_major = order == MemoryOrder::by_rows;
    const Index stored_rows = row_major ? cols : rows;
    const Index stored_cols = row_major ? rows : cols;
    return {{data, stored_rows, stored_cols, std::max<Index>(1, stored_rows)}, row_major};
  }

  MemoryOrder order() const { return row_major ? MemoryOrder::by_rows : MemoryOrder::by_columns; }
  Index rows() const { return row_major ? stored.cols : stored.rows; }
  Index cols() const { return row_major ? stored.rows : stored.cols; }
  bool empty() const { return stored.rows == 0 || stored.cols == 0; }

  /// Returns whether the entries follow each other in memory with no gaps.
  bool is_dense() const { return stored.leading_dimension == stored.rows; }

  /// Returns all the entries of a dense matrix, in the order of memory.
  std::span<T> span() const {
    CATRSM_EXPECTS(is_dense() || empty());
    return {stored.data, static_cast<std::size_t>(stored.rows * stored.cols)};
  }

  /// Returns the distance in memory, in entries, from (i, j) to (i + 1, j).
  Index row_step() const { return row_major ? stored.leading_dimension : 1; }

  /// Returns the distance in memory, in entries, from (i, j) to (i, j + 1).
  Index col_step() const { return row_major ? 1 : stored.leading_dimension; }

  /// Returns entry (i, j) as it is stored, which ignores `conjugated`. It has no precondition to check,
  /// because MatrixView::local passes it a user's indices.
  T& operator()(Index i, Index j) const { return stored.data[i * row_step() + j * col_step()]; }

  /// Returns the value of entry (i, j), conjugated if the matrix is.
  T value(Index i, Index j) const {
    CATRSM_EXPECTS(0 <= i && i < rows() && 0 <= j && j < cols());
    return conjugated ? detail::conjugate((*this)(i, j)) : (*this)(i, j);
  }

  /// Returns the same, but without a copy if the scalar is real.
  std::conditional_t<is_self_conjugate<T>, const T&, T> read(Index i, Index j) const {
    if constexpr (is_self_conjugate<T>) {
      return (*this)(i, j);
    } else {
      return value(i, j);
    }
  }

  LocalMatrix transposed() const { return {stored, !row_major, conjugated, packed}; }

  LocalMatrix conjugate() const { return {stored, row_major, !conjugated && !is_self_conjugate<T>, packed}; }

  /// Returns the submatrix with these rows and columns. Either range may be empty.
  LocalMatrix block(Range row_range, Range col_range) const {
    CATRSM_EXPECTS(is_subrange_of(row_range, rows()) && is_subrange_of(col_range, cols()));
    const Range stored_rows = row_major ? col_range : row_range;
    const Range stored_cols = row_major ? row_range : col_range;
    LocalMatrix submatrix{{stored.data, stored_rows.size(), stored_cols.size(), stored.leading_dimension},
                          row_major,
                          conjugated,
                          packed};
    // An empty submatrix keeps the pointer as it is, since its corner could lie outside the array.
    if (!submatrix.empty()) {
      const Index offset = stored_rows.begin + stored_cols.begin * stored.leading_dimension;
      submatrix.stored.data = detail::advance(stored.data, offset);
    }
    return submatrix;
  }
  LocalMatrix block_of_rows(Range range) const { return block(range, {0, cols()}); }
  LocalMatrix block_of_cols(Range range) const { return block({0, rows()}, range); }
};

/// Returns op(A) for a factor of a product. A LocalMatrix has no form with const entries, but a factor is
/// only read.
template <class T>
LocalMatrix<T> as_local_matrix(Op op, Block<const T> a) {
  return {.stored = {const_cast<T*>(a.data), a.rows, a.cols, a.leading_dimension},
          .row_major = op != Op::none,
          .conjugated = op == Op::adjoint};
}

/// Returns how many bytes to allow for a packed copy of A.
template <class T>
Index bytes_of_packed_copy(const LocalMatrix<T>& a) {
  // The slices, magnitudes and limbs of a sliced factor take up to about six times the memory of its entries.
  constexpr Index growth = Sliceable<Actual<T>> ? 6 : 1;
  return growth * a.rows() * a.cols() * bytes_of<T>();
}

/// Calls `visit(entry)` for each entry as it is stored, in the order of memory. A Dry matrix has none.
template <class T, class Visit>
void for_each_entry([[maybe_unused]] const LocalMatrix<T>& a, [[maybe_unused]] const Visit& visit) {
  if constexpr (!is_dry<T>) {
    if (a.empty()) return;
    const Block<T> stored = a.stored;
    // At -O2, GCC vectorizes only loops whose length it knows. So it is given most entries in fixed batches.
    constexpr Index batch = 8;
    const Index rows_in_batches = BlasScalar<T> ? stored.rows - stored.rows % batch : 0;
    for (Index j = 0; j < stored.cols; ++j) {
      T* const column = &stored(0, j);
      for (Index i = 0; i < rows_in_batches; i += batch) {
#pragma GCC unroll 8
        for (Index at = 0; at < batch; ++at) visit(column[i + at]);
      }
      std::for_each(column + rows_in_batches, column + stored.rows, visit);
    }
  }
}

/// Stores `value` in every entry.
template <class T>
void fill(const LocalMatrix<T>& a, const T& value) {
  if constexpr (BlasScalar<T>) {
    // At -O2, compilers do not vectorize the loop below. A 0 has no bits set, so memset can write it.
    const T zero(0);
    // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): −0 must not pass for 0.
    if (std::memcmp(&value, &zero, sizeof(T)) == 0) {
      for (Index j = 0; j < a.stored.cols && !a.empty(); ++j)
        std::memset(static_cast<void*>(&a.stored(0, j)), 0, a.stored.rows * sizeof(T));
      return;
    }
  }
  for_each_entry(a, [value](T& entry) { entry = value; });
}

/// Computes A := α·A. As in the BLAS, α = 0 sets every entry to 0, even one that was NaN.
template <class T>
void scale(const LocalMatrix<T>& a, const T& alpha) {
  if (is_exactly(alpha, 1)) return;
  with_product_by(alpha, [&](const auto& times_alpha) {
    for_each_entry(a, [times_alpha](T& entry) { entry = times_alpha(entry); });
  });
}

}  // namespace catrsm::detail
