#pragma once

// These functions scale or zero a matrix that may be a triangle, without touching the other half of its
// array. Each rank works on its own piece, and nothing communicates.

#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Sets A := α·A in the stored entries, under the rules of core/scaling.hpp for an α of 0 or 1.
template <class T>
void scale_stored([[maybe_unused]] const Distributed<T>& a, [[maybe_unused]] const T& alpha) {
  if constexpr (!is_dry<T>) {
    if (is_exactly(alpha, 1)) return;
    for_each_stored_line(a, [&](T* entries, Range along, Index /*line*/) {
      detail::scale(LocalMatrix<T>::dense(entries + along.begin, along.size(), 1), alpha);
    });
  }
}

/// Sets the stored entries to 0. `scale_stored` with α = 0 would not do: for a user's scalar it may really
/// compute 0·x, which may compare equal to 0 and yet depend on the old entry x.
template <class T>
void clear_stored([[maybe_unused]] const Distributed<T>& a) {
  if constexpr (!is_dry<T>) {
    for_each_stored_line(a, [](T* entries, Range along, Index /*line*/) {
      std::fill_n(entries + along.begin, along.size(), T(0));
    });
  }
}

}  // namespace catrsm::detail
