// The base case of an inversion. Every rank has the whole triangle, and solves for its own columns alone.
#pragma once

#include <catrsm/kernels/local_triangle.hpp>
#include <catrsm/movement/replicate.hpp>

namespace catrsm::detail {

/// Each run of columns takes a pass over the triangle, so it must be wide enough for gemm.
inline bool has_wide_runs(const Axis& columns) {
  constexpr Index narrowest = 32;
  return columns.parts() > 1 && columns.regular() && columns.block() >= narrowest;
}

/// A := A⁻¹, from a copy of A that is `everywhere`, which it leaves as it is. Never communicates.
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

}  // namespace catrsm::detail
