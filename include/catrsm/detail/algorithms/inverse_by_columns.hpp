// The base case of an inversion. Every rank has the whole triangle A, and solves A·x = eⱼ for its own columns
// j.
//
// A column x has a small residual only as a whole. If ranks that round differently each kept their own rows
// of it, their errors would no longer cancel. So each column is taken from one rank, and sent to those that
// store it.
#pragma once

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

/// A's columns, each whole on one rank. Those of a column of the grid are shared among its ranks.
inline Partition with_whole_columns(const Partition& a) {
  return {a.rows.distributed_over(1), a.cols.distributed_over(a.grid_shape().ranks())};
}

/// The same with its ranks, or A's own distribution if that has whole columns.
inline Distribution with_whole_columns(const Distribution& a) {
  if (a.rows.is_in_one_part()) return a;
  const RankMap& grid = a.rank_map;
  const auto holder = [&](int, int part, int) { return grid.rank(part / grid.cols(), part % grid.cols()); };
  return {with_whole_columns(Partition(a)), {{1, grid.grid_shape().ranks(), 1}, grid.my_rank(), holder}};
}

/// Sets X, which may be on any grid, by `compute(columns)`. That fills in this rank's whole columns of X.
template <class T, class Context, class Compute>
void compute_by_whole_columns(const Context& context, const Distributed<T>& x, const Compute& compute) {
  const Distribution owners = with_whole_columns(x.distribution);
  const Distributed<T> columns = x.has_distribution(owners) ? x : x.uninitialized_on(owners);
  compute(columns);
  detail::move(context, columns, x);
}

/// Each run of columns takes a pass over the triangle, so it must be wide enough for gemm.
inline bool has_wide_runs(const IndexDistribution& columns) {
  constexpr Index narrowest = 32;
  return columns.parts() > 1 && columns.is_block_cyclic() && columns.block() >= narrowest;
}

/// Sets this rank's columns of `a` to those of the inverse of `whole`, which is `everywhere`. Never
/// communicates.
template <class T, class Kernels>
void invert_own_columns(const LocalContext<Kernels>& context, const Distributed<T>& whole,
                        const Distributed<T>& a) {
  if (a.local.empty()) return;
  const Index size = a.rows();
  const IndexDistribution& columns = a.distribution.cols;
  const int part = a.rank_map().my_col();
  const bool lower = a.structure.kind == Structure::lower;
  for (const Run& run :
       has_wide_runs(columns) ? common_runs(columns, part, columns, part) : Runs{{0, 0, 0, size}}) {
    const Range now{run.global, run.global + run.length};
    const Range later = lower ? Range{now.end, size} : Range{0, now.begin};
    const Range all{0, size};
    const Distributed<T> given = whole.block(all, now);
    const Distributed<T> x = given.uninitialized_on(given.distribution);
    copy_local_overlap(given, x);
    invert_locally(context, x.local.block_of_rows(now), a.structure);
    invert_off_diagonal(context, x.local.block_of_rows(now), x.local.block_of_rows(later),
                        whole.local.block(later, later), a.structure);
    copy_local_overlap(x, a.block(all, now));
  }
}

/// A := A⁻¹, from a copy of A that is `everywhere`, which it leaves as it is.
template <class T, class Context>
void invert_from_copy(const Context& context, const Distributed<T>& whole, const Distributed<T>& a) {
  compute_by_whole_columns(
      context, a, [&](const Distributed<T>& columns) { invert_own_columns(context.local, whole, columns); });
}

}  // namespace catrsm::detail
