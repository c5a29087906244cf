#pragma once

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/matrix/checks.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/error.hpp>
#include <catrsm/grid.hpp>
#include <catrsm/index.hpp>
#include <catrsm/layouts.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstdint>
#include <new>
#include <type_traits>
#include <utility>

namespace catrsm {
namespace detail {

/// Blocks of 64, or less if a rank would otherwise get few of them. The choice follows from the size
/// alone, so that the rows of L and of B are dealt alike.
struct DefaultLayout {
  int longer_side;

  IndexDistribution rows(Index size, int parts) const {
    const auto fitting =
        static_cast<Index>(std::bit_floor(static_cast<std::uint64_t>(size / 4 / longer_side)));
    return {size, parts, std::clamp<Index>(fitting, 1, BlockCyclic{}.block_rows)};
  }
  IndexDistribution cols(Index size, int parts) const { return rows(size, parts); }
};

template <class G>
DefaultLayout default_layout(const G& grid) {
  return {std::max(grid.rows(), grid.cols())};
}

/// Zeros on the distribution that `where()` gives. Settling the agreement throws what any rank met.
template <class T, class G, class Where>
MatrixView<T, G> agreed_zeros(Agreement& agreement, const G& grid, Index rows, Index cols, MemoryOrder order,
                              const Where& where) {
  Distributed<T> entries;
  try {
    entries = Distributed<T>::allocate(where(), order, Use::operand);
    agreement.require_same_on_all_ranks(entries.distribution.hash());
  } catch (const InvalidArgument& fault) {
    if (grid.my_row() < 0) throw;
    agreement.require(false, fault.what());
  } catch (const OutOfMemory& fault) {
    agreement.ran_out_of_memory(fault.what());
  } catch (const std::bad_alloc&) {
    agreement.ran_out_of_memory(text("a piece of a ", rows, " x ", cols, " matrix does not fit in memory"));
  }
  settle(agreement, grid);
  detail::fill(entries.local, T(0));
  return Access::make<MatrixView<T, G>>(grid, std::move(entries), "");
}

template <class Function>
using Generated = std::remove_cvref_t<std::invoke_result_t<Function, Index, Index>>;

template <class Function>
concept Generator = std::invocable<Function, Index, Index> && Scalar<Generated<Function>>;

}  // namespace detail

/// A distributed matrix that owns its entries. A copy has its own, and views keep them alive. Only the
/// constructors that take a grid send messages.
template <Scalar T, AnyGrid G>
class Matrix {
 public:
  /// Zeros. Collective over the grid; throws InvalidArgument or OutOfMemory on every rank.
  template <Layout L>
  Matrix(const G& grid, Index rows, Index cols, const L& layout)
      : view_(allocate(grid, rows, cols, layout)) {}

  /// The same, in a block-cyclic layout that suits the size.
  Matrix(const G& grid, Index rows, Index cols) : Matrix(grid, rows, cols, detail::default_layout(grid)) {}

  /// Each rank copies its own piece, and sends no message: one may run out of memory, and throw, alone.
  Matrix(const Matrix& other) : view_(other.copy()) {}
  Matrix(Matrix&&) noexcept = default;
  Matrix& operator=(Matrix other) noexcept {
    std::swap(view_, other.view_);
    return *this;
  }
  ~Matrix() = default;

  /// The size of the whole matrix, and its grid.
  Index rows() const { return view_.rows(); }
  Index cols() const { return view_.cols(); }
  const G& grid() const { return view_.grid(); }

  /// The whole matrix, with access to this rank's piece.
  MatrixView<T, G> view() { return view_; }
  MatrixView<const T, G> view() const { return view_; }

  /// The `rows` × `cols` submatrix that starts at (row, col).
  MatrixView<T, G> block(Index row, Index col, Index rows, Index cols) {
    return view_.block(row, col, rows, cols);
  }
  MatrixView<const T, G> block(Index row, Index col, Index rows, Index cols) const {
    return view_.block(row, col, rows, cols);
  }

 private:
  friend detail::Access;

  explicit Matrix(MatrixView<T, G> own) : view_(std::move(own)) {}

  template <class L>
  static MatrixView<T, G> allocate(const G& grid, Index rows, Index cols, const L& layout) {
    detail::Agreement agreement("Matrix");
    return detail::agreed_zeros<T>(agreement, grid, rows, cols, detail::MemoryOrder::by_columns,
                                   [&] { return detail::distribution_of(grid, rows, cols, layout); });
  }

  MatrixView<T, G> copy() const {
    const auto& mine = detail::Access::entries(view_);
    auto entries =
        detail::Distributed<T>::allocate(mine.distribution, mine.local.order(), detail::Use::operand);
    detail::copy_local_overlap(mine, entries);
    return detail::Access::make<MatrixView<T, G>>(grid(), std::move(entries), "");
  }

  MatrixView<T, G> view_;
};

/// A `rows` × `cols` Matrix of zeros, with no need to spell out the grid's type. Collective over the grid,
/// and throws as Matrix does.
template <Scalar T, AnyGrid G, Layout L>
Matrix<T, G> zeros(const G& grid, Index rows, Index cols, const L& layout) {
  return {grid, rows, cols, layout};
}

/// The same, in a block-cyclic layout that suits the size.
template <Scalar T, AnyGrid G>
Matrix<T, G> zeros(const G& grid, Index rows, Index cols) {
  return {grid, rows, cols};
}

/// A Matrix with `value(i, j)` at (i, j). Collective over the grid, and throws as Matrix does.
template <AnyGrid G, detail::Generator Function, Layout L>
auto generate(const G& grid, Index rows, Index cols, Function&& value, const L& layout) {
  Matrix<detail::Generated<Function>, G> matrix(grid, rows, cols, layout);
  catrsm::fill(matrix, value);
  return matrix;
}

/// The same, in a block-cyclic layout that suits the size.
template <AnyGrid G, detail::Generator Function>
auto generate(const G& grid, Index rows, Index cols, Function&& value) {
  return catrsm::generate(grid, rows, cols, value, detail::default_layout(grid));
}

}  // namespace catrsm
