#pragma once

// Products whose result has only a few columns, or only a few rows.
//
// Such a product has one large factor, and its time is that of reading the factor from memory. A BLAS's gemm
// first packs the factor, which means copying it into a buffer. These loops save that copy by reading it in
// place.

#include <catrsm/detail/core/conjugate.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/kernel_operands.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/local/plain_loops.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <vector>

namespace catrsm::detail {

/// A product is narrow if its result has at most this many columns or rows. Loops that do not pack were
/// measured to be faster than OpenBLAS's gemm up to 4 columns, and slower from 16.
inline constexpr int max_narrow_width = 4;

/// The vectorized loops for a C of exactly `width` columns. A, as it is stored, must have a multiple of
/// `row_multiple` rows and of `cols_per_pass` columns. B and C may have more rows than the product needs.
template <class T, int width>
struct NarrowLoops {
  /// A pass reads this many columns of A side by side. It is a rule of thumb.
  static constexpr Index cols_per_pass = 4;
  /// This many entries fill a cache line of 64 bytes.
  static constexpr Index row_multiple = 64 / sizeof(T);

  /// Computes C += A·B. Each pass adds multiples of some columns of A to the columns of C.
  [[gnu::flatten]] static void multiply_add_plain(Block<const T> a, Block<const T> b, Block<T> c) {
    CATRSM_EXPECTS(a.rows % row_multiple == 0 && a.cols % cols_per_pass == 0);
    CATRSM_EXPECTS(a.rows <= c.rows && a.cols <= b.rows && b.cols == width && c.cols == width);
    constexpr Index length = row_multiple;
    using Vector = Eigen::Array<T, length, 1>;

    for (Index j = 0; j < a.cols; j += cols_per_pass) {
      // The columns of the next pass are prefetched, if there is one.
      const Index ahead = j + cols_per_pass < a.cols ? cols_per_pass : 0;
      for (Index i = 0; i < a.rows; i += length) {
        std::array<Vector, width> sums;
        unrolled<width>([&](Index col) { sums[col] = Vector::Map(&c(i, col)); });
        unrolled<cols_per_pass>([&](Index k) {
          __builtin_prefetch(&a(i, j + k + ahead));
          const Vector entries = Vector::Map(&a(i, j + k));
          unrolled<width>([&](Index col) { sums[col] += entries * b(j + k, col); });
        });
        unrolled<width>([&](Index col) { Vector::Map(&c(i, col)) = sums[col]; });
      }
    }
  }

  /// Computes C += Aᵀ·B. Each pass takes the inner products of some columns of A with the columns of B.
  [[gnu::flatten]] static void multiply_add_transposed(Block<const T> a, Block<const T> b, Block<T> c) {
    CATRSM_EXPECTS(a.rows % row_multiple == 0 && a.cols % cols_per_pass == 0);
    CATRSM_EXPECTS(a.cols <= c.rows && a.rows <= b.rows && b.cols == width && c.cols == width);
    // A pass keeps up to 16 vectors of partial sums, so its vectors are only half a cache line long.
    constexpr Index length = row_multiple / 2;
    using Vector = Eigen::Array<T, length, 1>;

    for (Index j = 0; j < a.cols; j += cols_per_pass) {
      // The columns of the pass after the next are prefetched, if there is one.
      const Index ahead = j + 2 * cols_per_pass < a.cols ? 2 * cols_per_pass : 0;
      // The entries of sums[k·width + col] add up to the term for C(j + k, col).
      std::array<Vector, cols_per_pass * width> sums;
      sums.fill(Vector::Zero());
      for (Index i = 0; i < a.rows; i += length) {
        unrolled<cols_per_pass>([&](Index k) {
          __builtin_prefetch(&a(i, j + k + ahead));
          const Vector entries = Vector::Map(&a(i, j + k));
          unrolled<width>([&](Index col) { sums[k * width + col] += entries * Vector::Map(&b(i, col)); });
        });
      }
      unrolled<cols_per_pass * width>([&](Index at) { c(j + at / width, at % width) += sums[at].sum(); });
    }
  }

 private:
  /// Calls `body(i)` for i from 0 to count − 1. The loop is unrolled, so that `sums` can stay in registers.
  template <Index count, class Body>
  static void unrolled(const Body& body) {
#pragma GCC unroll 16
    for (Index i = 0; i < count; ++i) body(i);
  }
};

/// Computes C += A·B or C += Aᵀ·B, as `op` says, for an A of any size and a C of at most `width` columns.
template <int width, class T>
void multiply_add_unpacked(Op op, Block<const T> a, Block<const T> b, Block<T> c) {
  // This recursion makes the number of columns a constant at compile time.
  if constexpr (width > 1) {
    if (c.cols < width) return multiply_add_unpacked<width - 1>(op, a, b, c);
  }
  CATRSM_EXPECTS(op != Op::adjoint && c.cols == width && forms_product(op, a, Op::none, b, c));

  // The vectorized loops take the largest leading block of A that suits them.
  using Loops = NarrowLoops<T, width>;
  const Block<const T> leading{a.data, a.rows - a.rows % Loops::row_multiple,
                               a.cols - a.cols % Loops::cols_per_pass, a.leading_dimension};
  if (op == Op::none) {
    Loops::multiply_add_plain(leading, b, c);
  } else {
    Loops::multiply_add_transposed(leading, b, c);
  }

  // Plain loops take the rows of A below that block, and then the columns to its right.
  const auto multiply_add_edge = [&](Range a_rows, Range a_cols) {
    if (a_rows.empty() || a_cols.empty()) return;
    const Range b_rows = op == Op::none ? a_cols : a_rows;
    const Range c_rows = op == Op::none ? a_rows : a_cols;
    multiply_add_by_loops(T(1), op, sub_block(a, a_rows, a_cols), Op::none, sub_block(b, b_rows, {0, width}),
                          sub_block(c, c_rows, {0, width}));
  };
  multiply_add_edge({leading.rows, a.rows}, {0, leading.cols});
  multiply_add_edge({0, a.rows}, {leading.cols, a.cols});
}

/// Computes C += α·op(A)·op(B) if the product is narrow, and returns whether it was. If not, C is unchanged.
template <BlasScalar T>
bool multiply_add_if_narrow(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b,
                            Block<T> c) {
  CATRSM_EXPECTS(forms_product(op_a, a, op_b, b, c));
  // A large factor with a side shorter than this does not repay the copies below. It is a rule of thumb.
  constexpr Index min_large_side = 32;
  const Index width = std::min(c.rows, c.cols);
  const Index length = std::max(c.rows, c.cols);
  const Index depth = op_cols(op_a, a);
  if (width > max_narrow_width || length < min_large_side || depth < min_large_side) return false;

  // The product is taken as result += α·large·small, with a `length` × `width` result. If C has few rows,
  // that is Cᵀ += α·op(B)ᵀ·op(A)ᵀ.
  const bool has_few_rows = c.rows < c.cols;
  const LocalMatrix<T> result{.stored = c, .row_major = has_few_rows};
  const Block<const T> large = has_few_rows ? b : a;
  const Op large_op = has_few_rows ? op_b : op_a;
  const bool large_is_transposed = has_few_rows ? op_b == Op::none : op_a != Op::none;

  // The loops do not conjugate. If the large factor needs that, conj(large)·small is computed as
  // conj(large·conj(small)).
  const auto conjugate_if_needed = [&](const T& value) {
    return large_op == Op::adjoint ? detail::conjugate(value) : value;
  };

  std::vector<T> scratch((depth + length) * width);
  const Block<T> small{scratch.data(), depth, width, depth};
  const Block<T> sums{scratch.data() + depth * width, length, width, length};
  for (Index j = 0; j < width; ++j) {
    for (Index k = 0; k < depth; ++k)
      small(k, j) = conjugate_if_needed(has_few_rows ? op_entry(op_a, a, j, k) : op_entry(op_b, b, k, j));
  }
  multiply_add_unpacked<max_narrow_width>(large_is_transposed ? Op::transpose : Op::none, large,
                                          as_factor(small), sums);
  for (Index j = 0; j < width; ++j) {
    for (Index i = 0; i < length; ++i) result(i, j) += alpha * conjugate_if_needed(sums(i, j));
  }
  return true;
}

}  // namespace catrsm::detail
