#pragma once

#include <catrsm/kernels/finite.hpp>
#include <catrsm/kernels/local_product.hpp>
#include <catrsm/movement/distributed.hpp>
#include <catrsm/movement/packing.hpp>

// One rank's part of a product. The zero half of its piece of a triangle is skipped.

namespace catrsm::detail {

/// Multiplies by a small piece that the diagonal crosses, through a copy with its zeros and ones written out.
template <class T, class Kernels>
void multiply_filled_in(const Kernels& kernels, const T& alpha, const Distributed<T>& a, const Local<T>& b,
                        const Local<T>& c) {
  std::vector<T> scratch(is_dry<T> ? 0 : a.local.rows() * a.local.cols(), T(0));
  const auto filled = Local<T>::dense(scratch.data(), a.local.rows(), a.local.cols(), a.local.row_major);
  copy_patch(a.local, WholePiece(a).patch(), filled, Combine::replace);
  if (a.shape.unit) for_each_on_diagonal(a, [&](Index, Index row, Index col) { filled(row, col) = T(1); });
  // Strips of columns leave out the rows in which they have only zeros.
  constexpr Index strip = 32;
  const Distribution& where = a.distribution;
  const auto rows_with_entries = [&](Range cols) {
    const Index widest = a.shape.kind == Shape::lower ? cols.begin : cols.end - 1;
    const Range rows =
        Shape{a.shape.kind}.stored(where.cols.global(a.placement().my_col(), widest), {0, a.rows()});
    return where.rows.held_by(a.placement().my_row(), rows);
  };
  for (Index begin = 0; const Range cols : chop(filled.cols(), strip)) {
    const Range rows = rows_with_entries(cols);
    const Range next{cols.end, std::min(cols.end + strip, filled.cols())};
    if (!next.empty() && rows_with_entries(next).size() == rows.size()) continue;
    const Range inner{std::exchange(begin, cols.end), cols.end};
    multiply_add(kernels, alpha, filled.block(rows, inner), b.block_of_rows(inner), c.block_of_rows(rows));
  }
}

/// The same with no zeros, a column at a time.
template <class T, class Kernels>
void multiply_by_columns(const Kernels& kernels, const T& alpha, const Distributed<T>& a, const Local<T>& b,
                         const Local<T>& c) {
  for (Index k = 0; k < a.local.cols(); ++k) {
    const Range stored = a.shape.stored(a.distribution.cols.global(a.placement().my_col(), k), {0, a.rows()});
    const Range rows = a.distribution.rows.held_by(a.placement().my_row(), stored);
    multiply_add(kernels, alpha, a.local.block(rows, {k, k + 1}), b.block_of_rows({k, k + 1}),
                 c.block_of_rows(rows));
  }
  if (!a.shape.unit) return;
  const bool scales = !is_just(alpha, 1);
  for_each_on_diagonal(a, [&](Index, Index i, Index k) {
    for (Index j = 0; j < c.cols(); ++j)
      c(i, j) = c(i, j) + (scales ? T(alpha * b.value(k, j)) : b.value(k, j));
  });
}

/// C += α·A·B on this rank's pieces, which must fit together. Never communicates.
template <class T, class Kernels>
void multiply_pieces(const Kernels& kernels, const T& alpha, const Distributed<T>& a, const Distributed<T>& b,
                     const Distributed<T>& c) {
  constexpr Index most_filled_in = scratch_side / 2;
  if (a.local.empty() || c.local.empty()) return;
  if (a.shape.kind == Shape::full) return multiply_add(kernels, alpha, a.local, b.local, c.local);

  // The square that the diagonal crosses, and the full blocks beside it and beyond it.
  const bool lower = a.shape.kind == Shape::lower;
  const auto clip = [](Index i, Index size) { return std::clamp<Index>(i, 0, size); };
  const Range rows{clip(a.shape.shift, a.rows()), clip(a.cols() + a.shape.shift, a.rows())};
  const Range cols{clip(-a.shape.shift, a.cols()), clip(a.rows() - a.shape.shift, a.cols())};
  const auto multiply_block = [&](Range i, Range j) {
    multiply_add(kernels, alpha, a.block(i, j).local, b.block_of_rows(j).local, c.block_of_rows(i).local);
  };
  multiply_block(lower ? Range{rows.end, a.rows()} : Range{0, rows.begin}, {0, a.cols()});
  multiply_block(rows, lower ? Range{0, cols.begin} : Range{cols.end, a.cols()});

  const Distributed<T> square = a.block(rows, cols).shaped({a.shape.kind, a.shape.unit});
  const Distributed<T> b_part = b.block_of_rows(cols);
  const Distributed<T> c_part = c.block_of_rows(rows);
  if (square.local.empty()) return;
  if (std::min(square.local.rows(), square.local.cols()) <= most_filled_in &&
      std::max(square.local.rows(), square.local.cols()) <= 4 * most_filled_in) {
    if (!can_meet_zeros(b_part.local, alpha))
      return multiply_by_columns(kernels, alpha, square, b_part.local, c_part.local);
    return multiply_filled_in(kernels, alpha, square, b_part.local, c_part.local);
  }
  for (const Range half : chop(square.cols(), ceil_div(square.cols(), 2))) {
    multiply_pieces(kernels, alpha, square.block_of_cols(half), b_part.block_of_rows(half), c_part);
  }
}

}  // namespace catrsm::detail
