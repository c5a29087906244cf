#pragma once

// Views, which refer to the entries of a distributed matrix without copying them.
//
// A view may stand for a Matrix, a submatrix, a transpose, or an array in the user's own memory. The entries
// that one rank holds are its *piece*. This loop sets a matrix to the identity:
//
//     for (Index j = 0; j < a.local_cols(); ++j) {
//       for (Index i = 0; i < a.local_rows(); ++i) {
//         a.local(i, j) = a.global_row(i) == a.global_col(j) ? 1 : 0;
//       }
//     }

#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/core/working_precision.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/matrix/layout_to_distribution.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/error.hpp>
#include <catrsm/grid.hpp>
#include <catrsm/index.hpp>
#include <catrsm/layouts.hpp>
#include <catrsm/scalar.hpp>

#include <concepts>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace catrsm {

/// A handle on a distributed matrix, or on a submatrix of one. T is the scalar, and is const in a view that
/// only reads. Copies of a view refer to the same entries. No member sends a message.
///
/// Bad arguments make a view *invalid*, and throw nothing, because an exception on one rank would leave the
/// others waiting. An invalid view is 0 × 0. The first collective call that is given it throws
/// InvalidArgument on every rank, even if the view is invalid on only one of them.
template <class T, AnyGrid G>
  requires Scalar<std::remove_const_t<T>>
class MatrixView {
 public:
  using Element = T;                     ///< The scalar, which is const if the view only reads.
  using Value = std::remove_const_t<T>;  ///< The scalar without const.
  using GridType = G;                    ///< The type of the grid.

  /// Converts a view that can write into one that only reads.
  template <std::same_as<Value> Writable>
    requires std::is_const_v<T>
  MatrixView(const MatrixView<Writable, G>& writable)
      : MatrixView(writable.grid(), detail::Access::entries(writable), detail::Access::fault(writable)) {}

  MatrixView(const MatrixView&) = default;
  MatrixView(MatrixView&&) = default;

  /// Makes this view refer to another matrix, and copies no entries.
  MatrixView& operator=(const MatrixView&) & = default;
  MatrixView& operator=(MatrixView&&) & = default;

  /// Refuses `A.block(...) = B.block(...)`, which would look like a copy of entries and do nothing. The name
  /// of the template parameter appears in the compiler's message, and says what to call instead.
  template <class to_copy_entries_call_redistribute>
  void operator=(to_copy_entries_call_redistribute&&) && = delete;

  /// Returns the number of rows of the viewed matrix, on all ranks together.
  Index rows() const { return entries_.rows(); }
  /// Returns the number of columns of the viewed matrix, on all ranks together.
  Index cols() const { return entries_.cols(); }
  /// Returns the grid over which the matrix is distributed.
  const G& grid() const { return grid_; }
  /// Returns the view itself, so that generic code can call `view()` on a Matrix and on a view alike.
  const MatrixView& view() const { return *this; }

  /// Returns a view of the `rows` × `cols` submatrix whose first entry is (row, col), counting from 0. The
  /// result is invalid if the submatrix does not lie within this view, or if this view is invalid.
  MatrixView block(Index row, Index col, Index rows, Index cols) const {
    // These tests subtract, because row + rows could overflow.
    const bool rows_fit = row >= 0 && rows >= 0 && rows <= this->rows() - row;
    const bool cols_fit = col >= 0 && cols >= 0 && cols <= this->cols() - col;
    if (rows_fit && cols_fit) return {grid_, entries_.block({row, row + rows}, {col, col + cols}), fault_};

    std::string first_fault = fault_;
    if (first_fault.empty()) {
      first_fault = detail::text("the ", rows, " x ", cols, " block at (", row, ", ", col,
                                 ") is outside its ", this->rows(), " x ", this->cols(), " matrix");
    }
    return {grid_, entries_.block({}, {}), std::move(first_fault)};
  }

  /// Returns the number of rows in this rank's piece, which is 0 on a rank outside the grid.
  Index local_rows() const { return entries_.local.rows(); }
  /// Returns the number of columns in this rank's piece, which is 0 on a rank outside the grid.
  Index local_cols() const { return entries_.local.cols(); }

  /// Returns entry (i, j) of this rank's piece as it is stored, so the entry of an adjoint is not conjugated.
  /// It requires 0 ≤ i < local_rows() and 0 ≤ j < local_cols(), and checks neither.
  T& local(Index i, Index j) const { return entries_.local(i, j); }

  /// Returns the row of the viewed matrix that is row i of this rank's piece. It requires
  /// 0 ≤ i < local_rows(), and does not check that.
  Index global_row(Index i) const {
    return entries_.distribution.rows.global(entries_.rank_map().my_row(), i);
  }

  /// Returns the column of the viewed matrix that is column j of this rank's piece. It requires
  /// 0 ≤ j < local_cols(), and does not check that.
  Index global_col(Index j) const {
    return entries_.distribution.cols.global(entries_.rank_map().my_col(), j);
  }

 private:
  friend detail::Access;

  MatrixView(G grid, detail::Distributed<Value> entries, std::string fault)
      : grid_(std::move(grid)), entries_(std::move(entries)), fault_(std::move(fault)) {}

  G grid_;
  detail::Distributed<Value> entries_;
  std::string fault_;  ///< Why the view is invalid. This is empty for a valid view.
};

/// A Matrix or a MatrixView.
template <class M>
concept DistributedMatrix = requires(M& matrix) {
  typename std::remove_cvref_t<decltype(matrix.view())>::GridType;
  matrix.view().local_rows();
};

namespace detail {

/// The type of view that a Matrix or a MatrixView gives. It only reads if M is a const Matrix.
template <class M>
using ViewOf = std::remove_cvref_t<decltype(std::declval<M&>().view())>;

/// The scalar of a distributed matrix, without const.
template <class M>
using ValueOf = typename ViewOf<M>::Value;

/// The type of the grid of a distributed matrix.
template <class M>
using GridOf = typename ViewOf<M>::GridType;

/// The type of a view that only reads a distributed matrix.
template <class M>
using ConstViewOf = MatrixView<const ValueOf<M>, GridOf<M>>;

/// Returns a valid view of these entries.
template <class T, class G>
MatrixView<T, G> valid_view(const G& grid, Distributed<std::remove_const_t<T>> entries) {
  return Access::make<MatrixView<T, G>>(grid, std::move(entries), "");
}

/// Returns an invalid view. A collective call that is given it throws an error that quotes `fault`.
template <class T, class G>
MatrixView<T, G> faulty_view(const G& grid, const char* fault) {
  const Distributed<std::remove_const_t<T>> no_entries{distribution_of(grid, 0, 0, Blocked{}), {}};
  return Access::make<MatrixView<T, G>>(grid, no_entries, fault);
}

}  // namespace detail

/// A distributed matrix that a call may overwrite: a Matrix that is not const, or a view whose T is not.
template <class M>
concept WritableMatrix = DistributedMatrix<M> && !std::is_const_v<typename detail::ViewOf<M>::Element>;

/// A distributed matrix that has the same scalar and the same type of grid as `Other`.
template <class M, class Other>
concept MatrixLike = DistributedMatrix<M> && std::same_as<detail::ValueOf<M>, detail::ValueOf<Other>> &&
                     std::same_as<detail::GridOf<M>, detail::GridOf<Other>>;

/// The size of one rank's piece of a matrix.
struct LocalSize {
  Index rows;  ///< The number of rows that the rank holds, which may be 0.
  Index cols;  ///< The number of columns that the rank holds, which may be 0.
};

/// Returns the size of this rank's piece of a `rows` × `cols` matrix in `layout`, as ScaLAPACK's NUMROC does.
/// That is what the rank must allocate for `view`. It is 0 × 0 on a rank outside the grid.
///
/// Sends no message. Throws InvalidArgument if a size is negative or the layout is invalid.
template <AnyGrid G, Layout L>
LocalSize local_size(const G& grid, Index rows, Index cols, const L& layout) {
  const auto distribution = detail::distribution_of(grid, rows, cols, layout);
  return {distribution.local_rows(), distribution.local_cols()};
}

/// Returns a view of a `rows` × `cols` matrix that lies in the user's memory in `layout`. Entry (i, j) of
/// this rank's piece is `data[i + j * leading_dimension]`. The memory must outlive the view.
///
/// Sends no message. Bad arguments give an invalid view, and no exception: see MatrixView. They are a
/// negative size, an invalid layout, and, on a rank that holds entries, a null `data` or a leading dimension
/// that is less than the rank's number of rows.
template <class T, AnyGrid G, Layout L>
  requires Scalar<std::remove_const_t<T>>
MatrixView<T, G> view(const G& grid, Index rows, Index cols, T* data, Index leading_dimension,
                      const L& layout) {
  using Value = std::remove_const_t<T>;
  try {
    const auto distribution = detail::distribution_of(grid, rows, cols, layout);
    // The internal types have no const form. The type of the view is what keeps const entries unwritten.
    const detail::LocalMatrix<Value> piece{
        {const_cast<Value*>(data), distribution.local_rows(), distribution.local_cols(), leading_dimension}};
    if (!piece.empty() && leading_dimension < piece.rows()) {
      throw InvalidArgument(detail::text("the leading dimension is ", leading_dimension,
                                         ", but the rank holds ", piece.rows(), " rows"));
    }
    if (!piece.empty() && data == nullptr && !detail::is_dry<T>) {
      throw InvalidArgument("the pointer to the entries is null");
    }
    return detail::valid_view<T>(grid, {distribution, piece});
  } catch (const InvalidArgument& error) {
    return detail::faulty_view<T>(grid, error.what());
  }
}

/// Returns a view of Aᵀ, which can write if A can. No entry moves, and no message is sent.
template <DistributedMatrix M>
detail::ViewOf<M> transpose(M&& a) {
  const auto& a_view = a.view();
  return detail::Access::make<detail::ViewOf<M>>(a_view.grid(), detail::Access::entries(a_view).transposed(),
                                                 detail::Access::fault(a_view));
}

/// Returns a view of the conjugate transpose Aᴴ, which only reads. No entry moves, and no message is sent.
template <DistributedMatrix M>
detail::ConstViewOf<M> adjoint(M&& a) {
  const auto& a_view = a.view();
  return detail::Access::make<detail::ConstViewOf<M>>(
      a_view.grid(), detail::Access::entries(a_view).adjoint(), detail::Access::fault(a_view));
}

/// Sets each entry (i, j) of `a` that this rank holds to `value(i, j)`, converted to the scalar of `a`.
///
/// Sends no message, and throws only what `value` throws. So it does not report an invalid view, which has no
/// entries to set. For a Dry scalar, it never calls `value`.
template <WritableMatrix M, std::invocable<Index, Index> Function>
void fill(M&& a, [[maybe_unused]] Function&& value) {
  using Value = detail::ValueOf<M>;
  if constexpr (!detail::is_dry<Value>) {
    const auto& a_view = a.view();
    std::vector<Index> global_rows(a_view.local_rows());
    for (Index i = 0; i < a_view.local_rows(); ++i) global_rows[i] = a_view.global_row(i);

    for (Index j = 0; j < a_view.local_cols(); ++j) {
      const Index global_col = a_view.global_col(j);
      for (Index i = 0; i < a_view.local_rows(); ++i) {
        detail::replace_value(a_view.local(i, j), Value(value(global_rows[i], global_col)));
      }
    }
  }
}

}  // namespace catrsm
