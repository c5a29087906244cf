#pragma once

// The Cholesky factorization A = L·Lᴴ of PackedKernels, for a block that fits in the second-level cache.
// local_cholesky.hpp halves larger ones.
//
// A is packed into slivers of rows, and L takes its place there. For each sliver S, below the rows P:
//
//     1   L(S, P) := A(S, P)·L(P, P)⁻ᴴ               by the micro-kernels' solve
//     2   A(S, S) −= L(S, P)·L(S, P)ᴴ                by the micro-kernels' product
//     3   L(S, S) := the factor of A(S, S)           by plain loops

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/packed/micro_kernels.hpp>
#include <catrsm/detail/local/packed/packed_context.hpp>
#include <catrsm/detail/local/packed/packed_triangle.hpp>
#include <catrsm/detail/local/packed/slivers.hpp>
#include <catrsm/detail/local/small_cholesky.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/index.hpp>

#include <complex>
#include <optional>

namespace catrsm::detail {

/// Up to this order, plain loops were measured to factor a block faster than packing it does.
inline constexpr Index max_order_for_plain_loops = 16;

/// Runs step 2 on the packed sliver `x`, which has the rows S. The entries of A(S, S) above its diagonal are
/// updated too, but they are never used.
template <class T>
void update_diagonal_tile(const MicroKernels<T>& micro, const Slivers<T>& x, Range S) {
  const Index vectors = ceil_div(S.size(), micro.vector_size);
  for (Index j = 0; j * micro.tile_cols < S.size(); ++j) {
    const Range cols = nth_block(j, S.size(), micro.tile_cols);
    const Index vectors_above = cols.begin / micro.vector_size;
    const Index first_row = vectors_above * micro.vector_size;
    const TileFactors<T> factors{.depth = S.begin,
                                 .a = x.data + first_row,
                                 .a_step = x.depth_step,
                                 .b = x.data + cols.begin,
                                 .b_step = x.depth_step,
                                 .b_col_step = 1,
                                 .conjugates_b = true};
    micro.multiply[vectors - vectors_above - 1][cols.size() - 1](
        factors, T(-1), {x.column(0, S.begin + cols.begin) + first_row, x.depth_step});
  }
}

/// Factors the lower triangle A, and returns the number of positive pivots before the first that is not. If A
/// is too large, it returns nothing, and leaves A as it was.
template <class T>
std::optional<Index> factor_packed(const MicroKernels<T>& micro, const LocalMatrix<T>& a) {
  CATRSM_EXPECTS(a.rows() == a.cols() && !a.empty() && !a.conjugated);
  const Index n = a.rows();
  if (n > max_packed_order) return std::nullopt;
  if (n <= max_order_for_plain_loops) return factor_small(a);
  const LocalPiece<T> triangle{a, {Structure::lower}};
  const Slivers<T> slivers = room_for_slivers<T>(PackingBuffer::for_left_factor, n, micro.tile_rows, n);
  auto* const divisors = PackingBuffer::room<Divisor<T>>(PackingBuffer::for_result, n);
  // Step 1 is transposed, as L(S, P)ᵀ := conj(L(P, P))⁻¹·A(S, P)ᵀ, so that the triangle is on the left.
  const CutTriangle<T> l{slivers, triangle.structure, /*conjugated=*/true, divisors, n};

  for (Index s = 0; s * slivers.width < n; ++s) {
    const Range S = nth_block(s, n, slivers.width);
    const LocalPiece<T> given = triangle.block(S, {0, S.end});
    const Slivers<T> x = slivers.from(s, 0);
    const LocalMatrix<T> rows_of_l = x.as_matrix(0, S.size(), S.end);
    pack_piece(micro, given, x);

    sweep_slivers(micro, Action::solve, l, {0, S.begin}, x, S.size());                   // step 1
    update_diagonal_tile(micro, x, S);                                                   // step 2
    const Index positive_pivots = factor_by_columns(rows_of_l.block_of_cols(S).stored);  // step 3

    copy_stored(micro, rows_of_l.transposed(), given.transposed());
    if (positive_pivots < S.size()) return S.begin + positive_pivots;
    for (Index i = S.begin; i < S.end; ++i) divisors[i] = {std::real(rows_of_l(i - S.begin, i))};
  }
  return n;
}

}  // namespace catrsm::detail
