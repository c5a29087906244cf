#pragma once

// Copies between distributed matrices that need no message, because each rank copies only the entries that
// it holds in both.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/working_precision.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// Copies or adds those stored entries of `from` that this rank also holds in `to`. The two may have any
/// distributions. For example, it picks this rank's share out of a replicated piece.
template <class T>
void copy_local_overlap(const Distributed<T>& from, const Distributed<T>& to,
                        Combine combine = Combine::replace) {
  if (from.local.empty() || to.local.empty()) return;
  CATRSM_EXPECTS(from.has_size_of(to));
  const Distribution& here = from.distribution;
  const Distribution& there = to.distribution;
  const Runs rows = common_runs(here.rows, here.rank_map.my_row(), there.rows, there.rank_map.my_row());
  const Runs cols = common_runs(here.cols, here.rank_map.my_col(), there.cols, there.rank_map.my_col());
  copy_patch(from.local, {&rows, &cols, from.structure}, to.local, combine);
}

/// Copies the stored entries into a new matrix of the same distribution. Each keeps its own precision.
template <class T>
void copy_into_new(const Distributed<T>& from, const Distributed<T>& to) {
  if constexpr (HasRunTimePrecision<T>) {
    for_each_stored(from, [&](const T&, Index row, Index col) {
      replace_value(to.local(row, col), from.local.value(row, col));
    });
  } else {
    copy_local_overlap(from, to);
  }
}

/// Does a `move` between two matrices that have the same distribution. If they are the same matrix it does
/// nothing, even when it is asked to add.
template <class T>
void move_within_ranks(const Distributed<T>& from, const Distributed<T>& to, Combine combine) {
  // In a dry run all the pointers to entries are null, and only the storage tells two matrices apart.
  const bool same_matrix = from.local.stored.data == to.local.stored.data && from.storage == to.storage;
  if (!same_matrix) copy_local_overlap(from, to, combine);
}

}  // namespace catrsm::detail
