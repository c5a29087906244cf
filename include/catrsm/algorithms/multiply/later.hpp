#pragma once

#include <catrsm/algorithms/multiply/into_triangle.hpp>
#include <catrsm/comm/lookahead.hpp>

namespace catrsm::detail {

/// `multiply_pieces`, while the next messages are under way, in slices across the longest of its three sides.
template <Into into = Into::whole, class T, class Kernels>
void multiply_pieces_later(Lookahead& lookahead, const Kernels& kernels, const T& alpha,
                           const Distributed<T>& a, const Distributed<T>& b, const Distributed<T>& c) {
  if (a.local.empty() || c.local.empty()) return;
  const auto slice_across = [&](const Axis& axis, int part, const Local<T>& shared, const auto& multiply) {
    lookahead.defer(axis.count(part), shared.rows() * shared.cols() * bytes_of<T>, [=](Range local) {
      multiply(Range{axis.global(part, local.begin), axis.global(part, local.end - 1) + 1});
    });
  };
  // A triangle's short slices come first, as the short messages of a step do.
  const bool by_rows =
      c.shape.kind == Shape::full ? c.local.rows() > c.local.cols() : c.shape.kind == Shape::lower;
  if (a.local.cols() >= std::max(c.local.rows(), c.local.cols())) {
    slice_across(a.distribution.cols, a.placement().my_col(), c.local, [=, &kernels](Range inner) {
      multiply_into<into>(kernels, alpha, a.block_of_cols(inner), b.block_of_rows(inner), c);
    });
  } else if (by_rows) {
    slice_across(c.distribution.rows, c.placement().my_row(), b.local, [=, &kernels](Range rows) {
      multiply_into<into>(kernels, alpha, a.block_of_rows(rows), b, c.block_of_rows(rows));
    });
  } else {
    slice_across(c.distribution.cols, c.placement().my_col(), a.local, [=, &kernels](Range cols) {
      multiply_into<into>(kernels, alpha, a, b.block_of_cols(cols), c.block_of_cols(cols));
    });
  }
}

}  // namespace catrsm::detail
