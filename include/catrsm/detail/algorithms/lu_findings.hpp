#pragma once

// What an LU factorization reports about its result: the pivot growth, and the first zero pivot.
//
// The functions that take a context are collective over all the ranks of the call, and return the same on
// each.

#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/comm/least_and_greatest.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/wide_magnitude.hpp>
#include <catrsm/detail/local/largest_magnitude.hpp>
#include <catrsm/detail/local/local_lu.hpp>
#include <catrsm/detail/local/pivot_choice.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <span>

namespace catrsm::detail {

/// A scalar whose pivot growth can be given as a double.
template <class T>
concept HasPivotGrowth =
    PivotsBySize<T> && requires(const WideMagnitude<T>& ratio) { as_double<WideMagnitude<T>>(ratio); };

/// Returns the largest magnitude among the entries that this rank stores, or NaN if one of them is.
template <class T>
WideMagnitude<T> largest_on_this_rank(const Distributed<T>& a) {
  WideMagnitude<T> largest(0);
  for_each_stored_line(a, [&](const T* entries, Range along, Index /*line*/) {
    largest = max_or_nan(largest, largest_magnitude(std::span(entries + along.begin, along.size())));
  });
  return largest;
}

/// Calls `factor()`, which overwrites A with L and U. Returns max|U(i, j)| / max|A(i, j)|, which is 1 for a
/// matrix of zeros. For a scalar that has no such ratio, it returns 0.
template <class T, class Context, class Factor>
double pivot_growth_in([[maybe_unused]] const Context& context, [[maybe_unused]] const Distributed<T>& a,
                       const Factor& factor) {
  if constexpr (HasPivotGrowth<T>) {
    const auto largest_of_all = [&](const auto& mine) {
      return maximum(context, context.everyone(), std::array{mine}, "the pivot growth").front();
    };
    const WideMagnitude<T> my_largest_in_a = largest_on_this_rank(a);
    factor();

    const QuietArithmetic quiet;
    const WideMagnitude<T> largest_in_a = largest_of_all(my_largest_in_a);
    const WideMagnitude<T> my_largest_in_u = largest_on_this_rank(a.with_structure(u_of_lu));
    if (may_be_zero(largest_in_a)) return largest_of_all(1.0);
    return largest_of_all(as_double<WideMagnitude<T>>(WideMagnitude<T>(my_largest_in_u / largest_in_a)));
  } else {
    factor();
    return 0;
  }
}

/// Returns the position of the first zero on A's diagonal, if there is one.
template <class T, class Context>
std::optional<Index> first_zero_on_diagonal(const Context& context, const Distributed<T>& a) {
  constexpr Index none = std::numeric_limits<Index>::max();
  Index my_first = none;
  for_each_on_diagonal(a, [&](Index i, Index row, Index col) {
    if (may_be_zero(a.local(row, col))) my_first = std::min(my_first, i);
  });
  const Index first = least_in_group(context, context.everyone(), my_first, "the first zero pivot");
  return first == none ? std::nullopt : std::optional(first);
}

}  // namespace catrsm::detail
