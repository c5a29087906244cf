#pragma once

#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local_steps/multiply_into_triangle.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// `multiply_pieces`, while the next messages are under way, in slices across the longest of its three sides.
template <Into into = Into::whole, class T, class Kernels>
void defer_product(Lookahead& lookahead, const LocalContext<Kernels>& context, const T& alpha,
                   const Distributed<T>& a, const Distributed<T>& b, const Distributed<T>& c) {
  if (a.local.empty() || c.local.empty()) return;
  const auto slice_across = [&](const IndexDistribution& axis, int part, const LocalMatrix<T>& shared,
                                const auto& multiply) {
    lookahead.defer(axis.count(part), shared.rows() * shared.cols() * bytes_of<T>, [=](Range local) {
      multiply(Range{axis.global(part, local.begin), axis.global(part, local.end - 1) + 1});
    });
  };
  // A triangle's short slices come first, as the short messages of a step do.
  const bool by_rows = c.structure.kind == Structure::full ? c.local.rows() > c.local.cols()
                                                           : c.structure.kind == Structure::lower;
  if (a.local.cols() >= std::max(c.local.rows(), c.local.cols())) {
    slice_across(a.distribution.cols, a.rank_map().my_col(), c.local, [=, &context](Range inner) {
      multiply_into<into>(context, alpha, a.block_of_cols(inner), b.block_of_rows(inner), c);
    });
  } else if (by_rows) {
    slice_across(c.distribution.rows, c.rank_map().my_row(), b.local, [=, &context](Range rows) {
      multiply_into<into>(context, alpha, a.block_of_rows(rows), b, c.block_of_rows(rows));
    });
  } else {
    slice_across(c.distribution.cols, c.rank_map().my_col(), a.local, [=, &context](Range cols) {
      multiply_into<into>(context, alpha, a, b.block_of_cols(cols), c.block_of_cols(cols));
    });
  }
}

}  // namespace catrsm::detail
