// The base case of an inversion. Every rank has the whole triangle A, and solves A·x = eⱼ for its own columns
// j.
//
// A column x has a small residual only as a whole. If ranks that round differently each kept their own rows
// of it, their errors would no longer cancel. So each column is taken from one rank, and sent to those that
// store it.
#pragma once

#include <catrsm/kernels/local_triangle.hpp>
#include <catrsm/movement/replicate.hpp>

namespace catrsm::detail {

/// A's columns, each whole on one rank. Those of a column of the grid are shared among its ranks.
inline Partition with_whole_columns(const Partition& a) {
  return {a.rows.dealt_to(1), a.cols.dealt_to(a.sides().ranks())};
}

/// The same with its ranks, or A's own distribution if that has whole columns.
inline Distribution with_whole_columns(const Distribution& a) {
  if (a.rows.is_in_one_part()) return a;
  const Placement& grid = a.placement;
  const auto holder = [&](int, int part, int) { return grid.rank(part / grid.cols(), part % grid.cols()); };
  return {with_whole_columns(Partition(a)), {{1, grid.sides().ranks(), 1}, grid.my_rank(), holder}};
}

/// Sets X, which may be on any grid, by `compute(columns)`. That fills in this rank's whole columns of X.
template <class T, class Net, class Compute>
void compute_by_whole_columns(const Net& net, const Distributed<T>& x, const Compute& compute) {
  const Distribution owners = with_whole_columns(x.distribution);
  const Distributed<T> columns = x.lies_on(owners) ? x : x.room_on(owners);
  compute(columns);
  detail::move(net, columns, x);
}

/// What that adds to the cost of `compute`.
inline Estimate by_whole_columns_cost(const CostModel& model, const Partition& x, const Estimate& compute) {
  if (x.rows.parts() == 1) return compute;
  const Partition columns = with_whole_columns(x);
  const Estimate sending = move_cost(model, columns, x, {x.rows.parts(), true}, triangle_fill(x));
  // The plan also serves blocks of this size at other offsets, whose rows may not be in one part.
  const Estimate foreseen = x.rows.is_in_one_part() ? Estimate{}.holding(sending.bytes) : sending;
  return (compute + foreseen).holding(piece_bytes(model, columns));
}

/// Each run of columns takes a pass over the triangle, so it must be wide enough for gemm.
inline bool has_wide_runs(const Axis& columns) {
  constexpr Index narrowest = 32;
  return columns.parts() > 1 && columns.regular() && columns.block() >= narrowest;
}

/// Sets this rank's columns of `a` to those of the inverse of `whole`, which is `everywhere`. Never
/// communicates.
template <class T, class Kernels>
void invert_own_columns(const Kernels& kernels, const Distributed<T>& whole, const Distributed<T>& a) {
  if (a.local.empty()) return;
  const Index size = a.rows();
  const Axis& columns = a.distribution.cols;
  const int part = a.placement().my_col();
  const bool lower = a.shape.kind == Shape::lower;
  for (const Run& run :
       has_wide_runs(columns) ? common_runs(columns, part, columns, part) : Runs{{0, 0, 0, size}}) {
    const Range now{run.global, run.global + run.length};
    const Range later = lower ? Range{now.end, size} : Range{0, now.begin};
    const Range all{0, size};
    const Distributed<T> given = whole.block(all, now);
    const Distributed<T> x = given.room_on(given.distribution);
    copy_in_common(given, x);
    invert_locally(kernels, x.local.block_of_rows(now), a.shape);
    invert_off_diagonal(kernels, x.local.block_of_rows(now), x.local.block_of_rows(later),
                        whole.local.block(later, later), a.shape);
    copy_in_common(x, a.block(all, now));
  }
}

inline Estimate invert_own_columns_cost(const CostModel& model, const Partition& a) {
  const Amount size = a.rows.size();
  const Estimate whole = invert_locally_cost(model, size);
  if (!has_wide_runs(a.cols) || a.cols.size() <= a.cols.block())
    return whole.holding(model.bytes(size * size));
  // The first part has the longest columns.
  const Amount lead = Amount(a.cols.period() - a.cols.block()) / size;
  const Amount share = std::min<Amount>(1, (1 + 1.5 * lead) / a.cols.parts());
  return (share * (whole + model.copy(whole.flops / a.cols.block())))
      .holding(model.bytes(size * std::min<Amount>(size, std::max(a.cols.block(), a.cols.first()))));
}

/// A := A⁻¹, from a copy of A that is `everywhere`, which it leaves as it is.
template <class T, class Engine>
void invert_from_copy(const Engine& engine, const Distributed<T>& whole, const Distributed<T>& a) {
  compute_by_whole_columns(engine.net, a, [&](const Distributed<T>& columns) {
    invert_own_columns(engine.kernels, whole, columns);
  });
}

inline Estimate invert_from_copy_cost(const CostModel& model, const Partition& a) {
  return by_whole_columns_cost(model, a, invert_own_columns_cost(model, with_whole_columns(a)));
}

}  // namespace catrsm::detail
