#pragma once

// Putting off one rank's terms of a product, so that they are computed while later messages are under way.
//
// A Lookahead does its work in slices, and polls the messages between them. A product C += α·A·B can be
// sliced along the rows of C, the columns of C or the inner dimension. Each way divides two of the three
// operands, and uses all of the third in every slice. The kernels then pack that operand again each time, so
// it should be the smallest.

#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local_steps/multiply_into_triangle.hpp>
#include <catrsm/detail/local_steps/piece_indices.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The dimension of a product along which it is cut into slices.
enum class SliceAlong { rows, cols, inner };

/// Chooses how to slice this rank's terms of C += A·B. For a full C, that is along the longest dimension.
template <class T>
SliceAlong choose_slicing(const Distributed<T>& a, const Distributed<T>& c) {
  if (a.local.cols() >= std::max(c.local.rows(), c.local.cols())) return SliceAlong::inner;
  // A triangle is sliced so that its short slices come first, as the short messages of a step do.
  if (c.structure.kind == Structure::lower) return SliceAlong::rows;
  if (c.structure.kind == Structure::upper) return SliceAlong::cols;
  return c.local.rows() > c.local.cols() ? SliceAlong::rows : SliceAlong::cols;
}

/// Gives `lookahead` the work of `multiply_into<into>(context, alpha, a, b, c)`.
///
/// Until the lookahead has finished, `context` must live, A and B must not change, and C is incomplete.
template <Into into = Into::whole, class T, class Kernels>
void defer_product(Lookahead& lookahead, const LocalContext<Kernels>& context, const T& alpha,
                   const Distributed<T>& a, const Distributed<T>& b, const Distributed<T>& c) {
  CATRSM_EXPECTS(detail::pieces_line_up(a, b, c));
  if (a.local.empty() || c.local.empty()) return;

  // The lookahead hands out slices of the local indices that `part` holds. `multiply_slice` is given each as
  // a range of global indices. Every slice uses all of the piece `reused`.
  const auto defer_slices = [&](const IndexDistribution& indices, int part, const LocalMatrix<T>& reused,
                                const auto& multiply_slice) {
    const Index reused_bytes = reused.rows() * reused.cols() * bytes_of<T>;
    lookahead.defer(indices.count(part), reused_bytes, [=](Range local) {
      const Index first = indices.global(part, local.begin);
      const Index last = indices.global(part, local.end - 1);
      multiply_slice(Range{first, last + 1});
    });
  };

  // The work outlives this call, so it captures the matrices by value. That also keeps their entries alive.
  switch (choose_slicing(a, c)) {
    case SliceAlong::rows:
      return defer_slices(c.distribution.rows, c.rank_map().my_row(), b.local, [=, &context](Range rows) {
        multiply_into<into>(context, alpha, a.block_of_rows(rows), b, c.block_of_rows(rows));
      });
    case SliceAlong::cols:
      return defer_slices(c.distribution.cols, c.rank_map().my_col(), a.local, [=, &context](Range cols) {
        multiply_into<into>(context, alpha, a, b.block_of_cols(cols), c.block_of_cols(cols));
      });
    case SliceAlong::inner:
      return defer_slices(a.distribution.cols, a.rank_map().my_col(), c.local, [=, &context](Range inner) {
        multiply_into<into>(context, alpha, a.block_of_cols(inner), b.block_of_rows(inner), c);
      });
  }
}

}  // namespace catrsm::detail
