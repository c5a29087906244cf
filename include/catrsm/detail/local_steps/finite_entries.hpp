#pragma once

// Whether the entries that a rank holds of a distributed matrix are finite.

#include <catrsm/detail/core/infinity.hpp>
#include <catrsm/detail/core/magnitude.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// Returns whether every entry that this rank stores has a magnitude that is finite as a double. A finite
/// complex entry near overflow can fail that test. Other ranks may get another answer.
///
/// It returns true for a scalar that is not Guardable, such as an exact or a Dry one.
template <class T>
bool is_finite([[maybe_unused]] const Distributed<T>& x) {
  Index non_finite_entries = 0;
  if constexpr (Guardable<T>) {
    for_each_stored(x, [&](const T& entry, Index /*row*/, Index /*col*/) {
      const bool finite = magnitude(entry) < infinity;  // This is false for a NaN too.
      non_finite_entries += finite ? 0 : 1;
    });
  }
  return non_finite_entries == 0;
}

}  // namespace catrsm::detail
