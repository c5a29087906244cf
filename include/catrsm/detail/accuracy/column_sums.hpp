#pragma once

// The sums from which the guard gets ‖L‖₁ = maxⱼ Σᵢ |L(i, j)|, which LAPACK's ratio ‖r‖₁ / (‖L‖₁·‖x‖₁·ε)
// needs. Nothing here communicates.

#include <catrsm/detail/core/magnitude.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <functional>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

namespace catrsm::detail {

/// Returns the sum of the magnitudes in each column of this rank's piece, including the 1s of a unit
/// diagonal.
template <Guardable T>
std::vector<double> column_sums(const Distributed<T>& a) {
  std::vector<double> sums(a.local.cols());
  const auto abs_of = [](const T& entry) { return magnitude(entry); };
  for_each_stored_line(a, [&](const T* entries, Range along, Index line) {
    if (a.local.row_major) {
      for (Index col = along.begin; col < along.end; ++col) sums[col] += abs_of(entries[col]);
    } else {
      sums[line] +=
          std::transform_reduce(entries + along.begin, entries + along.end, 0.0, std::plus{}, abs_of);
    }
  });
  if (a.structure.unit) for_each_on_diagonal(a, [&](Index, Index, Index col) { sums[col] += 1; });
  return sums;
}

/// Returns the greatest of the sums. One that overflowed counts as the largest double, so that the result
/// stays a lower bound on the norm. An infinite norm would make LAPACK's ratio 0, and let any residual
/// pass.
inline double greatest_column_sum(std::span<const double> sums) {
  double greatest = 0;
  for (const double sum : sums) {
    const double finite_sum = std::min(sum, std::numeric_limits<double>::max());
    greatest = std::max(greatest, finite_sum);
  }
  return greatest;
}

}  // namespace catrsm::detail
