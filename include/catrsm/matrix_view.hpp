#pragma once

#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/dry.hpp>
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

/// A handle on a distributed matrix, or on part of one. T is const for a view that only reads.
///
/// No member sends a message, and making a view throws nothing. If its arguments are bad, even on one rank,
/// the first collective call that is given it throws InvalidArgument on every rank.
template <class T, AnyGrid G>
  requires Scalar<std::remove_const_t<T>>
class MatrixView {
 public:
  using Element = T;                     ///< const if the view only reads
  using Value = std::remove_const_t<T>;  ///< the scalar
  using GridType = G;                    ///< what `grid()` returns

  /// A view that writes also serves as one that reads.
  template <std::same_as<Value> Writable>
    requires std::is_const_v<T>
  MatrixView(const MatrixView<Writable, G>& writable)
      : MatrixView(writable.grid(), detail::Access::entries(writable), detail::Access::fault(writable)) {}

  /// Assigning to a view makes it stand for another matrix, and copies no entries. So it takes a named view:
  /// for `A.block(...) = B.block(...)`, call `redistribute`.
  MatrixView(const MatrixView&) = default;
  MatrixView(MatrixView&&) = default;
  MatrixView& operator=(const MatrixView&) & = default;
  MatrixView& operator=(MatrixView&&) & = default;
  template <class to_copy_entries_call_redistribute>
  void operator=(to_copy_entries_call_redistribute&&) && = delete;

  /// The size of the whole matrix, its grid, and the view itself, as a Matrix gives them.
  Index rows() const { return entries_.rows(); }
  Index cols() const { return entries_.cols(); }
  const G& grid() const { return grid_; }
  const MatrixView& view() const { return *this; }

  /// The `rows` × `cols` submatrix that starts at (row, col).
  MatrixView block(Index row, Index col, Index rows, Index cols) const {
    if (row >= 0 && col >= 0 && rows >= 0 && cols >= 0 && rows <= this->rows() - row &&
        cols <= this->cols() - col) {
      return {grid_, entries_.block({row, row + rows}, {col, col + cols}), fault_};
    }
    return {grid_, entries_.block({}, {}),
            !fault_.empty()
                ? fault_
                : detail::text("the ", rows, " x ", cols, " block at (", row, ", ", col, ") is outside its ",
                               this->rows(), " x ", this->cols(), " matrix")};
  }

  /// The size of this rank's piece.
  Index local_rows() const { return entries_.local.rows(); }
  Index local_cols() const { return entries_.local.cols(); }
  /// An entry of this rank's piece, as it is stored: an adjoint's is not conjugated. No index is checked,
  /// here or below.
  T& local(Index i, Index j) const { return entries_.local(i, j); }
  /// Where a row or a column of this rank's piece is in the matrix.
  Index global_row(Index i) const {
    return entries_.distribution.rows.global(entries_.rank_map().my_row(), i);
  }
  Index global_col(Index j) const {
    return entries_.distribution.cols.global(entries_.rank_map().my_col(), j);
  }

 private:
  friend detail::Access;

  MatrixView(G grid, detail::Distributed<Value> entries, std::string fault)
      : grid_(std::move(grid)), entries_(std::move(entries)), fault_(std::move(fault)) {}

  G grid_;
  detail::Distributed<Value> entries_;
  std::string fault_;
};

/// A Matrix or a MatrixView.
template <class M>
concept DistributedMatrix = requires(M& matrix) {
  typename std::remove_cvref_t<decltype(matrix.view())>::GridType;
  matrix.view().local_rows();
};

namespace detail {

template <class M>
using ViewOf = std::remove_cvref_t<decltype(std::declval<M&>().view())>;

template <class M>
using ValueOf = typename ViewOf<M>::Value;

template <class M>
using GridOf = typename ViewOf<M>::GridType;

template <class M>
using ConstViewOf = MatrixView<const ValueOf<M>, GridOf<M>>;

template <class G, class L>
Distribution distribution_of(const G& grid, Index rows, Index cols, const L& layout) {
  if (rows < 0 || cols < 0) throw InvalidArgument(text("a matrix cannot be ", rows, " x ", cols));
  return {{to_axis(layout.rows(rows, grid.rows()), rows, grid.rows()),
           to_axis(layout.cols(cols, grid.cols()), cols, grid.cols())},
          Access::state(grid).rank_map};
}

template <class T, class G>
MatrixView<T, G> faulty_view(const G& grid, const char* fault) {
  const Distributed<std::remove_const_t<T>> nothing{distribution_of(grid, 0, 0, Blocked{}), {}};
  return Access::make<MatrixView<T, G>>(grid, nothing, fault);
}

}  // namespace detail

/// A distributed matrix that a call may overwrite.
template <class M>
concept WritableMatrix = DistributedMatrix<M> && !std::is_const_v<typename detail::ViewOf<M>::Element>;

/// A distributed matrix with the scalar and the type of grid of another.
template <class M, class Other>
concept MatrixLike = DistributedMatrix<M> && std::same_as<detail::ValueOf<M>, detail::ValueOf<Other>> &&
                     std::same_as<detail::GridOf<M>, detail::GridOf<Other>>;

/// The size of one rank's piece of a matrix.
struct LocalSize {
  Index rows;
  Index cols;
};

/// What this rank must allocate for `view`, which outside the grid is nothing. Sends no message. Throws
/// InvalidArgument for a negative size or a bad layout.
template <AnyGrid G, Layout L>
LocalSize local_size(const G& grid, Index rows, Index cols, const L& layout) {
  const auto distribution = detail::distribution_of(grid, rows, cols, layout);
  return {distribution.local_rows(), distribution.local_cols()};
}

/// A `rows` × `cols` matrix in the user's memory. `data` is this rank's piece, column-major, with
/// `leading_dimension` entries from one column to the next. It must outlive the view. Sends no message, and
/// throws nothing: see MatrixView.
template <class T, AnyGrid G, Layout L>
  requires Scalar<std::remove_const_t<T>>
MatrixView<T, G> view(const G& grid, Index rows, Index cols, T* data, Index leading_dimension,
                      const L& layout) {
  using Value = std::remove_const_t<T>;
  try {
    const auto distribution = detail::distribution_of(grid, rows, cols, layout);
    const detail::LocalMatrix<Value> local{
        {const_cast<Value*>(data), distribution.local_rows(), distribution.local_cols(), leading_dimension}};
    if (!local.empty() && leading_dimension < local.rows()) {
      throw InvalidArgument(detail::text("the leading dimension is ", leading_dimension,
                                         ", but the rank holds ", local.rows(), " rows"));
    }
    if (!local.empty() && !data && !detail::is_dry<T>)
      throw InvalidArgument("the pointer to the entries is null");
    return detail::Access::make<MatrixView<T, G>>(grid, detail::Distributed<Value>{distribution, local}, "");
  } catch (const InvalidArgument& fault) {
    return detail::faulty_view<T>(grid, fault.what());
  }
}

/// A view of Aᵀ. Nothing moves.
template <DistributedMatrix M>
detail::ViewOf<M> transpose(M&& a) {
  const auto& seen = a.view();
  return detail::Access::make<detail::ViewOf<M>>(seen.grid(), detail::Access::entries(seen).transposed(),
                                                 detail::Access::fault(seen));
}

/// A view of Aᴴ, for reading. Nothing moves.
template <DistributedMatrix M>
detail::ConstViewOf<M> adjoint(M&& a) {
  const auto& seen = a.view();
  return detail::Access::make<detail::ConstViewOf<M>>(seen.grid(), detail::Access::entries(seen).adjoint(),
                                                      detail::Access::fault(seen));
}

/// Sets entry (i, j) to `value(i, j)`, on the rank that holds it. Sends no message, so it cannot report a
/// bad view, which has no entries.
template <WritableMatrix M, std::invocable<Index, Index> Function>
void fill(M&& a, [[maybe_unused]] Function&& value) {
  if constexpr (!detail::is_dry<detail::ValueOf<M>>) {
    const auto& seen = a.view();
    std::vector<Index> rows(seen.local_rows());
    for (Index i = 0; i < seen.local_rows(); ++i) rows[i] = seen.global_row(i);
    for (Index j = 0; j < seen.local_cols(); ++j) {
      const Index col = seen.global_col(j);
      for (Index i = 0; i < seen.local_rows(); ++i)
        seen.local(i, j) = detail::ValueOf<M>(value(rows[i], col));
    }
  }
}

}  // namespace catrsm
