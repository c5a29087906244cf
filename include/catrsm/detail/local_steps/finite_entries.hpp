#pragma once

// Whether the entries that a rank holds are finite.

#include <catrsm/detail/core/infinity.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

namespace catrsm::detail {

/// Whether all the entries that this rank stores are finite.
template <class T>
bool is_finite([[maybe_unused]] const Distributed<T>& x) {
  Index faults = 0;
  if constexpr (Guardable<T>)
    for_each_stored(x, [&](const T& entry, Index, Index) { faults += magnitude(entry) < infinity ? 0 : 1; });
  return faults == 0;
}

}  // namespace catrsm::detail
