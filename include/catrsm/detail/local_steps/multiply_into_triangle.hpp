#pragma once

// One rank's terms of a distributed product C += α·A·B of which only a triangle is wanted, as in herk.
//
// The entries that C does not store must not be written, and few of them should be computed. So the rows that
// are stored in all of the rank's columns are done as one product. In the rows that the diagonal
// crosses, the columns are halved until the rank's piece is small.

#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local_steps/multiply_pieces.hpp>
#include <catrsm/detail/local_steps/piece_indices.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <vector>

namespace catrsm::detail {

/// Says whether the result of a product may be a triangle. It is a template argument, so that only the
/// routines that need the code for a triangle compile it.
enum class Into {
  whole,     ///< Every entry of C is computed.
  triangle,  ///< Only the entries that C stores are computed.
};

/// Computes all of a small piece of α·A·B in a scratch array, and adds to C the entries that C stores.
template <class T, class Kernels>
void multiply_through_scratch(const LocalContext<Kernels>& context, const T& alpha, const Distributed<T>& a,
                              const Distributed<T>& b, const Distributed<T>& c) {
  const Index height = c.local.rows();
  const Index width = c.local.cols();
  CATRSM_EXPECTS(height * width <= scratch_side * scratch_side);
  std::vector<T> scratch(is_dry<T> ? 0 : height * width, T(0));
  const Distributed<T> product{c.distribution,
                               LocalMatrix<T>::dense(scratch.data(), height, width, c.local.order())};
  multiply_pieces(context, alpha, a, b, product);
  copy_patch(product.local, WholePiece(c).patch(), c.local, Combine::add);
}

/// Does what `multiply_pieces` does, but only for the entries that C stores. C is full, or a block of a
/// triangle.
template <class T, class Kernels>
void multiply_into_triangle(const LocalContext<Kernels>& context, const T& alpha, const Distributed<T>& a,
                            const Distributed<T>& b, const Distributed<T>& c) {
  CATRSM_EXPECTS(detail::pieces_line_up(a, b, c));
  if (a.local.empty() || c.local.empty()) return;
  if (c.structure.kind == Structure::full) return multiply_pieces(context, alpha, a, b, c);

  // Between this rank's first column and its last, the diagonal crosses these global rows.
  const Index width = c.local.cols();
  const Index first_col = global_col_of(c, 0);
  const Index last_col = global_col_of(c, width - 1);
  const Range crossed_rows{std::clamp<Index>(first_col + c.structure.shift, 0, c.rows()),
                           std::clamp<Index>(last_col + 1 + c.structure.shift, 0, c.rows())};

  // The rows on one side of those are stored in all of the rank's columns, and the others in none.
  const Range full_rows =
      c.structure.kind == Structure::lower ? Range{crossed_rows.end, c.rows()} : Range{0, crossed_rows.begin};
  multiply_pieces(context, alpha, a.block_of_rows(full_rows), b, c.block_of_rows(full_rows));

  const Distributed<T> c_crossed = c.block_of_rows(crossed_rows);
  if (c_crossed.local.empty()) return;
  const Distributed<T> a_crossed = a.block_of_rows(crossed_rows);

  // A strip of this many columns wastes few flops if it is computed in full. The width is a rule of thumb.
  constexpr Index strip_width = 32;
  if (width <= strip_width && c_crossed.local.rows() <= scratch_side)
    return multiply_through_scratch(context, alpha, a_crossed, b, c_crossed);

  // If the piece is wider than a strip, its left half is a whole number of strips.
  const Index left_width = round_up(width / 2, width > strip_width ? strip_width : 1);
  const Index middle = global_col_of(c, left_width);
  for (const Range cols : {Range{0, middle}, Range{middle, c.cols()}})
    multiply_into_triangle(context, alpha, a_crossed, b.block_of_cols(cols), c_crossed.block_of_cols(cols));
}

/// Computes this rank's terms of C += α·A·B, for all of C or for the entries that it stores, as `into` says.
template <Into into, class T, class Kernels>
void multiply_into(const LocalContext<Kernels>& context, const T& alpha, const Distributed<T>& a,
                   const Distributed<T>& b, const Distributed<T>& c) {
  if constexpr (into == Into::triangle) {
    multiply_into_triangle(context, alpha, a, b, c);
  } else {
    multiply_pieces(context, alpha, a, b, c);
  }
}

}  // namespace catrsm::detail
