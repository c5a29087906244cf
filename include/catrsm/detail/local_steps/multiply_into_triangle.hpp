// One rank's part of a product of which only a triangle is wanted.
#pragma once

#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local_steps/multiply_pieces.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <vector>

namespace catrsm::detail {

/// Whether the result of a product may be a triangle. Only the routines that need that compile it.
enum class Into { whole, triangle };

/// Makes all of a small piece that the diagonal crosses, and keeps what C stores.
template <class T, class Kernels>
void multiply_through_scratch(const LocalContext<Kernels>& context, const T& alpha, const Distributed<T>& a,
                              const Distributed<T>& b, const Distributed<T>& c) {
  std::vector<T> scratch(is_dry<T> ? 0 : c.local.rows() * c.local.cols(), T(0));
  const Distributed<T> all{
      c.distribution, LocalMatrix<T>::dense(scratch.data(), c.local.rows(), c.local.cols(), c.local.order())};
  multiply_pieces(context, alpha, a, b, all);
  copy_patch(all.local, WholePiece(c).patch(), c.local, Combine::add);
}

/// `multiply_pieces`, for the entries that C stores. It halves C's columns, and takes the rows that a half
/// has in full as one product.
template <class T, class Kernels>
void multiply_into_triangle(const LocalContext<Kernels>& context, const T& alpha, const Distributed<T>& a,
                            const Distributed<T>& b, const Distributed<T>& c) {
  constexpr Index narrowest = 32;
  if (a.local.empty() || c.local.empty()) return;
  if (c.structure.kind == Structure::full) return multiply_pieces(context, alpha, a, b, c);

  const Index width = c.local.cols();
  const auto column = [&](Index local) { return c.distribution.cols.global(c.rank_map().my_col(), local); };
  const auto row_of_diagonal = [&](Index col) {
    return std::clamp<Index>(col + c.structure.shift, 0, c.rows());
  };
  const Range crossed{row_of_diagonal(column(0)), row_of_diagonal(column(width - 1) + 1)};
  const Range full =
      c.structure.kind == Structure::lower ? Range{crossed.end, c.rows()} : Range{0, crossed.begin};
  multiply_pieces(context, alpha, a.block_of_rows(full), b, c.block_of_rows(full));

  const Distributed<T> rest = c.block_of_rows(crossed);
  if (rest.local.empty()) return;
  const Distributed<T> a_rest = a.block_of_rows(crossed);
  if (width <= narrowest && rest.local.rows() <= scratch_side)
    return multiply_through_scratch(context, alpha, a_rest, b, rest);
  const Index middle = column(round_up(width / 2, width > narrowest ? narrowest : 1));
  for (const Range cols : {Range{0, middle}, Range{middle, c.cols()}})
    multiply_into_triangle(context, alpha, a_rest, b.block_of_cols(cols), rest.block_of_cols(cols));
}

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
