#pragma once

// A distributed matrix that owns its entries, and the functions that make one.
//
//     auto A = generate(grid, n, n, [](Index i, Index j) { return 1.0 / (1 + i + j); });
//     auto B = zeros<double>(grid, n, k, BlockCyclic{32});

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/matrix/agreed_zeros.hpp>
#include <catrsm/detail/matrix/default_layout.hpp>
#include <catrsm/detail/matrix/layout_to_distribution.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/grid.hpp>
#include <catrsm/index.hpp>
#include <catrsm/layouts.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/scalar.hpp>

#include <concepts>
#include <type_traits>
#include <utility>

namespace catrsm {

/// A matrix of scalars T that is distributed over a grid, and that owns its entries.
///
/// A copy of a Matrix has entries of its own. A view shares the entries, and keeps them alive even after the
/// Matrix is destroyed. Only the constructors that take a grid send messages.
template <Scalar T, AnyGrid G>
class Matrix {
 public:
  /// Makes a `rows` × `cols` matrix of zeros in `layout`.
  ///
  /// Collective over the grid. Throws InvalidArgument on every rank if a size is negative, if the layout is
  /// invalid, or if the ranks gave different arguments. Throws OutOfMemory on every rank if one of them
  /// cannot allocate its piece.
  template <Layout L>
  Matrix(const G& grid, Index rows, Index cols, const L& layout)
      : view_(allocate(grid, rows, cols, layout)) {}

  /// Makes a `rows` × `cols` matrix of zeros in a block-cyclic layout, whose blocks are 64 × 64, or smaller
  /// in a small matrix. Collective over the grid, and throws as the constructor with a layout does.
  Matrix(const G& grid, Index rows, Index cols) : Matrix(grid, rows, cols, detail::default_layout(grid)) {}

  /// Copies this rank's piece, and sends no message. So if a rank runs out of memory, it throws alone.
  Matrix(const Matrix& other) : view_(other.copy_of_entries()) {}

  /// Takes over the entries of another matrix, which may then only be assigned to or destroyed.
  Matrix(Matrix&&) noexcept = default;

  /// Takes the grid, the size, the layout and the entries of `other`. Views that were made before keep the
  /// old entries. To overwrite the entries in place, call `redistribute`.
  Matrix& operator=(Matrix other) noexcept {
    std::swap(view_, other.view_);
    return *this;
  }

  ~Matrix() = default;

  /// Returns the number of rows of the whole matrix.
  Index rows() const { return view_.rows(); }
  /// Returns the number of columns of the whole matrix.
  Index cols() const { return view_.cols(); }
  /// Returns the grid over which the matrix is distributed.
  const G& grid() const { return view_.grid(); }

  /// Returns a view of the whole matrix, which gives access to this rank's piece.
  MatrixView<T, G> view() { return view_; }
  /// Returns a view of the whole matrix that only reads.
  MatrixView<const T, G> view() const { return view_; }

  /// Returns a view of the `rows` × `cols` submatrix whose first entry is (row, col), counting from 0. If the
  /// submatrix does not lie within the matrix, the view is invalid: see MatrixView.
  MatrixView<T, G> block(Index row, Index col, Index rows, Index cols) {
    return view_.block(row, col, rows, cols);
  }
  /// Returns a view that only reads the `rows` × `cols` submatrix whose first entry is (row, col).
  MatrixView<const T, G> block(Index row, Index col, Index rows, Index cols) const {
    return view_.block(row, col, rows, cols);
  }

 private:
  friend detail::Access;

  /// Takes over a view of newly allocated entries.
  explicit Matrix(MatrixView<T, G> new_entries) : view_(std::move(new_entries)) {}

  template <class L>
  static MatrixView<T, G> allocate(const G& grid, Index rows, Index cols, const L& layout) {
    detail::Agreement agreement("Matrix");
    const auto make_distribution = [&] { return detail::distribution_of(grid, rows, cols, layout); };
    return detail::agreed_zeros<T>(agreement, grid, rows, cols, detail::MemoryOrder::by_columns,
                                   make_distribution);
  }

  MatrixView<T, G> copy_of_entries() const {
    const auto& original = detail::Access::entries(view_);
    auto duplicate =
        detail::Distributed<T>::allocate(original.distribution, original.local.order(), detail::Use::operand);
    detail::copy_into_new(original, duplicate);
    return detail::valid_view<T>(grid(), std::move(duplicate));
  }

  MatrixView<T, G> view_;
};

/// Returns a `rows` × `cols` Matrix of zeros in `layout`. Unlike the constructor, `zeros<T>` deduces the type
/// of the grid. Collective over the grid, and throws as the constructor does.
template <Scalar T, AnyGrid G, Layout L>
Matrix<T, G> zeros(const G& grid, Index rows, Index cols, const L& layout) {
  return {grid, rows, cols, layout};
}

/// Returns a `rows` × `cols` Matrix of zeros, in a block-cyclic layout that suits its size. Collective over
/// the grid, and throws as the constructor of Matrix does.
template <Scalar T, AnyGrid G>
Matrix<T, G> zeros(const G& grid, Index rows, Index cols) {
  return {grid, rows, cols};
}

namespace detail {

/// `Evaluated<X>::type` is X, or the type of its value if X is an expression template of
/// Boost.Multiprecision.
template <class X>
struct Evaluated : std::type_identity<X> {};
template <class X>
  requires BoostNumber<typename X::result_type> && (!Scalar<X>)
struct Evaluated<X> : std::type_identity<typename X::result_type> {};

/// The type of the value that a function of a row and a column returns.
template <class Function>
using Generated = typename Evaluated<std::remove_cvref_t<std::invoke_result_t<Function, Index, Index>>>::type;

/// A function that returns a scalar, given a row and a column.
template <class Function>
concept Generator = std::invocable<Function, Index, Index> && Scalar<Generated<Function>>;

}  // namespace detail

/// Returns a `rows` × `cols` Matrix in `layout`, whose entry (i, j) is `value(i, j)`. Its scalar is the type
/// that `value` returns. Each rank calls `value` only for the entries that it holds.
///
/// `value` may return an expression template of Boost.Multiprecision, which is evaluated at once. It must not
/// refer to the function's local variables.
///
/// Collective over the grid, and throws as the constructor of Matrix does. If `value` throws on one rank,
/// the other ranks do not learn of it.
template <AnyGrid G, detail::Generator Function, Layout L>
auto generate(const G& grid, Index rows, Index cols, Function&& value, const L& layout) {
  Matrix<detail::Generated<Function>, G> matrix(grid, rows, cols, layout);
  catrsm::fill(matrix, value);
  return matrix;
}

/// Returns a `rows` × `cols` Matrix whose entry (i, j) is `value(i, j)`, in a block-cyclic layout that suits
/// its size. Collective over the grid, and throws as the constructor of Matrix does.
template <AnyGrid G, detail::Generator Function>
auto generate(const G& grid, Index rows, Index cols, Function&& value) {
  return catrsm::generate(grid, rows, cols, value, detail::default_layout(grid));
}

/// Returns the identity of order n, in `layout`. Collective over the grid, and throws as the constructor of
/// Matrix does.
template <Scalar T, AnyGrid G, Layout L>
Matrix<T, G> identity_matrix(const G& grid, Index n, const L& layout) {
  return catrsm::generate(grid, n, n, [](Index i, Index j) { return i == j ? T(1) : T(0); }, layout);
}

/// Returns the identity of order n, in a block-cyclic layout that suits its size. Collective over the grid,
/// and throws as the constructor of Matrix does.
template <Scalar T, AnyGrid G>
Matrix<T, G> identity_matrix(const G& grid, Index n) {
  return catrsm::identity_matrix<T>(grid, n, detail::default_layout(grid));
}

}  // namespace catrsm
