#pragma once

// One rank's part of a product. The zero half of its piece of a triangle is skipped.

#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/local/finite.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Multiplies by a small piece that the diagonal crosses, through a copy with its zeros and ones written out.
template <class T, class Kernels>
void multiply_filled_in(const LocalContext<Kernels>& context, const T& alpha, const Distributed<T>& a,
                        const LocalMatrix<T>& b, const LocalMatrix<T>& c) {
  std::vector<T> scratch(is_dry<T> ? 0 : a.local.rows() * a.local.cols(), T(0));
  const auto filled = LocalMatrix<T>::dense(scratch.data(), a.local.rows(), a.local.cols(), a.local.order());
  copy_patch(a.local, WholePiece(a).patch(), filled, Combine::replace);
  if (a.structure.unit)
    for_each_on_diagonal(a, [&](Index, Index row, Index col) { filled(row, col) = T(1); });
  // Strips of columns leave out the rows in which they have only zeros.
  constexpr Index strip = 32;
  const Distribution& where = a.distribution;
  const auto rows_with_entries = [&](Range cols) {
    const Index widest = a.structure.kind == Structure::lower ? cols.begin : cols.end - 1;
    const Range rows =
        Structure{a.structure.kind}.stored(where.cols.global(a.rank_map().my_col(), widest), {0, a.rows()});
    return where.rows.held_by(a.rank_map().my_row(), rows);
  };
  for (Index begin = 0; const Range cols : blocks_of(filled.cols(), strip)) {
    const Range rows = rows_with_entries(cols);
    const Range next{cols.end, std::min(cols.end + strip, filled.cols())};
    if (!next.empty() && rows_with_entries(next).size() == rows.size()) continue;
    const Range inner{std::exchange(begin, cols.end), cols.end};
    multiply_add(context, alpha, filled.block(rows, inner), b.block_of_rows(inner), c.block_of_rows(rows));
  }
}

/// The same with no zeros, a column at a time.
template <class T, class Kernels>
void multiply_by_columns(const LocalContext<Kernels>& context, const T& alpha, const Distributed<T>& a,
                         const LocalMatrix<T>& b, const LocalMatrix<T>& c) {
  for (Index k = 0; k < a.local.cols(); ++k) {
    const Range stored =
        a.structure.stored(a.distribution.cols.global(a.rank_map().my_col(), k), {0, a.rows()});
    const Range rows = a.distribution.rows.held_by(a.rank_map().my_row(), stored);
    multiply_add(context, alpha, a.local.block(rows, {k, k + 1}), b.block_of_rows({k, k + 1}),
                 c.block_of_rows(rows));
  }
  if (!a.structure.unit) return;
  const bool scales = !is_just(alpha, 1);
  for_each_on_diagonal(a, [&](Index, Index i, Index k) {
    for (Index j = 0; j < c.cols(); ++j)
      c(i, j) = c(i, j) + (scales ? T(alpha * b.value(k, j)) : b.value(k, j));
  });
}

/// C += α·A·B on this rank's pieces, which must fit together. Never communicates.
template <class T, class Kernels>
void multiply_pieces(const LocalContext<Kernels>& context, const T& alpha, const Distributed<T>& a,
                     const Distributed<T>& b, const Distributed<T>& c) {
  constexpr Index most_filled_in = scratch_side / 2;
  if (a.local.empty() || c.local.empty()) return;
  if (a.structure.kind == Structure::full) return multiply_add(context, alpha, a.local, b.local, c.local);

  // The square that the diagonal crosses, and the full blocks beside it and beyond it.
  const bool lower = a.structure.kind == Structure::lower;
  const auto clip = [](Index i, Index size) { return std::clamp<Index>(i, 0, size); };
  const Range rows{clip(a.structure.shift, a.rows()), clip(a.cols() + a.structure.shift, a.rows())};
  const Range cols{clip(-a.structure.shift, a.cols()), clip(a.rows() - a.structure.shift, a.cols())};
  const auto multiply_block = [&](Range i, Range j) {
    multiply_add(context, alpha, a.block(i, j).local, b.block_of_rows(j).local, c.block_of_rows(i).local);
  };
  multiply_block(lower ? Range{rows.end, a.rows()} : Range{0, rows.begin}, {0, a.cols()});
  multiply_block(rows, lower ? Range{0, cols.begin} : Range{cols.end, a.cols()});

  const Distributed<T> square = a.block(rows, cols).with_structure({a.structure.kind, a.structure.unit});
  const Distributed<T> b_part = b.block_of_rows(cols);
  const Distributed<T> c_part = c.block_of_rows(rows);
  if (square.local.empty()) return;
  if (std::min(square.local.rows(), square.local.cols()) <= most_filled_in &&
      std::max(square.local.rows(), square.local.cols()) <= 4 * most_filled_in) {
    if (!can_meet_zeros(b_part.local, alpha))
      return multiply_by_columns(context, alpha, square, b_part.local, c_part.local);
    return multiply_filled_in(context, alpha, square, b_part.local, c_part.local);
  }
  for (const Range half : blocks_of(square.cols(), ceil_div(square.cols(), 2))) {
    multiply_pieces(context, alpha, square.block_of_cols(half), b_part.block_of_rows(half), c_part);
  }
}

}  // namespace catrsm::detail
