#pragma once

// One rank's terms of a distributed product C += α·A·B, where A is full or a block of a triangle.
//
// The zero half of a triangle is neither read nor multiplied. A rank's piece of a triangle is a staircase,
// and not a triangle itself, so A is cut by its global indices. Here a block of a lower triangle is cut into
// full blocks (F), which go to the kernels, and the square (S) that the diagonal crosses:
//
//     F F S . . .
//     F F S S . .
//     F F S S S .
//
// The square is halved until this rank's piece of it is small.

#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/local/kernel_operands.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/local/products_with_zero.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local_steps/piece_indices.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <vector>

namespace catrsm::detail {

/// Returns the local rows that can be nonzero in some local columns of a triangle A. They include the
/// diagonal, even if that is a unit diagonal.
template <class T>
Range nonzero_local_rows(const Distributed<T>& a, Range local_cols) {
  CATRSM_EXPECTS(a.structure.kind != Structure::full && a.structure.shift == 0 && !local_cols.empty());
  const Structure with_diagonal{a.structure.kind};
  const Index longest_col = a.structure.kind == Structure::lower ? local_cols.begin : local_cols.end - 1;
  return local_rows_among(a, with_diagonal.stored(global_col_of(a, longest_col), {0, a.rows()}));
}

/// Computes C += α·A·B for a small piece of a triangle A, through a copy in which its zeros and any unit
/// diagonal are written out. `b` and `c` are this rank's pieces, and α·B must be safe to multiply by zero.
template <class T, class Kernels>
void multiply_with_explicit_zeros(const LocalContext<Kernels>& context, const T& alpha,
                                  const Distributed<T>& a, const LocalMatrix<T>& b, const LocalMatrix<T>& c) {
  CATRSM_EXPECTS(detail::forms_product(a.local, b, c));
  const Index height = a.local.rows();
  const Index width = a.local.cols();
  CATRSM_EXPECTS(height * width <= scratch_side * scratch_side);

  std::vector<T> scratch(is_dry<T> ? 0 : height * width, T(0));
  const auto written_out = LocalMatrix<T>::dense(scratch.data(), height, width, a.local.order());
  copy_patch(a.local, WholePiece(a).patch(), written_out, Combine::replace);
  if (a.structure.unit)
    for_each_on_diagonal(a, [&](Index /*global*/, Index row, Index col) { written_out(row, col) = T(1); });

  // The copy is multiplied in strips of columns, each of which leaves out the rows where it has only zeros.
  // Neighbouring strips that have the same rows share one product. The width is a rule of thumb.
  constexpr Index strip_width = 32;
  Index cols_done = 0;
  for (const Range strip : blocks_of(width, strip_width)) {
    const Range rows = nonzero_local_rows(a, strip);
    const Range next_strip{strip.end, std::min(strip.end + strip_width, width)};
    const bool joins_next = !next_strip.empty() && nonzero_local_rows(a, next_strip).size() == rows.size();
    if (joins_next) continue;

    const Range cols{cols_done, strip.end};
    multiply_add(context, alpha, written_out.block(rows, cols), b.block_of_rows(cols), c.block_of_rows(rows));
    cols_done = cols.end;
  }
}

/// Computes C += α·A·B for a piece of a triangle A, one column of A at a time. That is slow, but it
/// multiplies by none of the triangle's zeros. `b` and `c` are this rank's pieces.
template <class T, class Kernels>
void multiply_column_by_column(const LocalContext<Kernels>& context, const T& alpha, const Distributed<T>& a,
                               const LocalMatrix<T>& b, const LocalMatrix<T>& c) {
  CATRSM_EXPECTS(detail::forms_product(a.local, b, c));
  for (Index k = 0; k < a.local.cols(); ++k) {
    const Range col{k, k + 1};
    const Range rows = local_rows_among(a, a.structure.stored(global_col_of(a, k), {0, a.rows()}));
    multiply_add(context, alpha, a.local.block(rows, col), b.block_of_rows(col), c.block_of_rows(rows));
  }
  if (!a.structure.unit) return;

  // A unit diagonal is not stored. Its 1 at the local position (i, k) adds α times row k of B to row i of C.
  const bool alpha_is_one = is_exactly(alpha, 1);
  for_each_on_diagonal(a, [&](Index /*global*/, Index i, Index k) {
    for (Index j = 0; j < c.cols(); ++j)
      c(i, j) = c(i, j) + (alpha_is_one ? b.value(k, j) : T(alpha * b.value(k, j)));
  });
}

/// Returns whether a piece that the diagonal crosses is small enough to be multiplied without more halving.
/// The limits are rules of thumb, and keep a copy of the piece within scratch_side² entries.
inline bool is_small_crossed_piece(Index rows, Index cols) {
  constexpr Index max_short_side = scratch_side / 2;
  constexpr Index max_long_side = scratch_side * 2;
  return std::min(rows, cols) <= max_short_side && std::max(rows, cols) <= max_long_side;
}

/// Adds α times the product of this rank's pieces of A and B to its piece of C. It never communicates.
///
/// The pieces must line up, and B must be full. C is treated as full, whatever its structure.
template <class T, class Kernels>
void multiply_pieces(const LocalContext<Kernels>& context, const T& alpha, const Distributed<T>& a,
                     const Distributed<T>& b, const Distributed<T>& c) {
  CATRSM_EXPECTS(detail::pieces_line_up(a, b, c));
  if (a.local.empty() || c.local.empty()) return;
  CATRSM_EXPECTS(b.structure.kind == Structure::full);
  if (a.structure.kind == Structure::full) return multiply_add(context, alpha, a.local, b.local, c.local);

  // The diagonal, where row − column = shift, crosses these global rows and columns of A.
  const Index m = a.rows();
  const Index n = a.cols();
  const Index shift = a.structure.shift;
  const Range rows{std::clamp<Index>(shift, 0, m), std::clamp<Index>(n + shift, 0, m)};
  const Range cols{std::clamp<Index>(-shift, 0, n), std::clamp<Index>(m - shift, 0, n)};

  const auto multiply_full_block = [&](Range block_rows, Range block_cols) {
    multiply_add(context, alpha, a.block(block_rows, block_cols).local, b.block_of_rows(block_cols).local,
                 c.block_of_rows(block_rows).local);
  };
  if (a.structure.kind == Structure::lower) {
    multiply_full_block({rows.end, m}, {0, n});  // This block is below the square.
    multiply_full_block(rows, {0, cols.begin});  // This block is to its left.
  } else {
    multiply_full_block({0, rows.begin}, {0, n});  // This block is above the square.
    multiply_full_block(rows, {cols.end, n});      // This block is to its right.
  }

  const Distributed<T> square = a.block(rows, cols).with_structure({a.structure.kind, a.structure.unit});
  if (square.local.empty()) return;
  const Distributed<T> b_rows = b.block_of_rows(cols);
  const Distributed<T> c_rows = c.block_of_rows(rows);
  if (!is_small_crossed_piece(square.local.rows(), square.local.cols())) {
    for (const Range half : blocks_of(square.cols(), ceil_div(square.cols(), 2)))
      multiply_pieces(context, alpha, square.block_of_cols(half), b_rows.block_of_rows(half), c_rows);
  } else if (is_safe_to_multiply_by_zero(b_rows.local, alpha)) {
    multiply_with_explicit_zeros(context, alpha, square, b_rows.local, c_rows.local);
  } else {
    multiply_column_by_column(context, alpha, square, b_rows.local, c_rows.local);
  }
}

}  // namespace catrsm::detail
