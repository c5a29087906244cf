#pragma once

// The base case of an inversion: X = A⁻¹, where every rank has a copy of the whole triangle A.
//
//   1   Give each column j of X to one rank.
//   2   That rank solves A·xⱼ = eⱼ, without communication.
//   3   Move the columns to X's layout.
//
// Step 3 could be saved if each rank computed every column of which it stores some rows. But a column has a
// small residual only as a whole, because the errors in its entries cancel in A·xⱼ. If ranks that round
// differently each kept their own rows of it, those errors would no longer cancel.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// Returns the partition that keeps A's blocks of columns, but distributes them, whole, over all of A's
/// ranks.
inline Partition with_whole_columns(const Partition& a) {
  return {a.rows.distributed_over(1), a.cols.distributed_over(a.grid_shape().ranks())};
}

/// Returns a distribution in which each column is whole on one rank. If A's own is such, it returns that.
/// A column never leaves its process column, so step 3 sends messages only within process columns.
inline Distribution with_whole_columns(const Distribution& a) {
  if (a.rows.is_in_one_part()) return a;
  const RankMap& grid = a.rank_map;
  const auto rank_at = [&](int /*row*/, int part, int /*layer*/) {
    return grid.rank(part / grid.cols(), part % grid.cols());
  };
  const RankMap one_row({1, grid.grid_shape().ranks(), 1}, grid.my_rank(), rank_at);
  return {with_whole_columns(Partition(a)), one_row};
}

/// Runs steps 1-3 for any way of computing X. It calls `compute(columns)`, which must fill in this rank's
/// piece of `columns`: some whole columns of X.
template <class T, class Context, class Compute>
void compute_by_whole_columns(const Context& context, const Distributed<T>& x, const Compute& compute) {
  const Distribution by_columns = with_whole_columns(x.distribution);  // step 1
  const Distributed<T> columns = x.has_distribution(by_columns) ? x : x.uninitialized_on(by_columns);
  compute(columns);                   // step 2
  detail::move(context, columns, x);  // step 3
}

/// Returns whether it pays for a rank to solve for only its own runs of consecutive columns. If not, it
/// inverts the whole triangle, and keeps its own columns of the result.
inline bool has_wide_runs(const IndexDistribution& columns) {
  // Each run takes a pass over the triangle, so it must be wide enough for gemm to be efficient. This width
  // is a rule of thumb.
  constexpr Index narrowest_run = 32;
  return columns.parts() > 1 && columns.is_block_cyclic() && columns.block() >= narrowest_run;
}

/// Returns the columns `cols` of A⁻¹, on a rank that has the whole of A. With S for those columns, and R
/// for the rows that depend on them, X(S, S) = A(S, S)⁻¹ and X(R, S) = −A(R, R)⁻¹·A(R, S)·X(S, S).
template <class T, class Kernels>
Distributed<T> columns_of_inverse(const LocalContext<Kernels>& context, const Distributed<T>& a,
                                  Structure structure, Range cols) {
  CATRSM_EXPECTS(a.local.rows() == a.rows() && a.local.cols() == a.cols());
  CATRSM_EXPECTS(0 <= cols.begin && cols.end <= a.cols());
  const Range dependent =
      structure.kind == Structure::lower ? Range{cols.end, a.rows()} : Range{0, cols.begin};
  const Distributed<T> a_columns = a.block({0, a.rows()}, cols);
  Distributed<T> x = a_columns.uninitialized_on(a_columns.distribution);
  copy_local_overlap(a_columns, x);
  invert_locally(context, x.local.block_of_rows(cols), structure);
  invert_off_diagonal(context, x.local.block_of_rows(cols), x.local.block_of_rows(dependent),
                      a.local.block(dependent, dependent), structure);
  return x;
}

/// Runs step 2: sets this rank's whole columns of X to those of A⁻¹. This rank has the whole of A.
template <class T, class Kernels>
void invert_own_columns(const LocalContext<Kernels>& context, const Distributed<T>& a,
                        const Distributed<T>& x) {
  if (x.local.empty()) return;
  CATRSM_EXPECTS(x.local.rows() == a.rows() && x.cols() == a.cols());
  const Range all{0, a.rows()};
  const auto compute = [&](Range cols) {
    copy_local_overlap(columns_of_inverse(context, a, x.structure, cols), x.block(all, cols));
  };

  const IndexDistribution& columns = x.distribution.cols;
  if (!has_wide_runs(columns)) return compute(all);
  const int part = x.rank_map().my_col();
  for (const Run& run : common_runs(columns, part, columns, part))
    compute(Range{run.global, run.global + run.length});
}

/// Sets X to A⁻¹, where every rank of X's grid has the whole of A. It does not change A.
template <class T, class Context>
void invert_from_copy(const Context& context, const Distributed<T>& a, const Distributed<T>& x) {
  CATRSM_EXPECTS(a.rows() == a.cols() && x.rows() == a.rows() && x.cols() == a.cols());
  compute_by_whole_columns(
      context, x, [&](const Distributed<T>& columns) { invert_own_columns(context.local, a, columns); });
}

}  // namespace catrsm::detail
