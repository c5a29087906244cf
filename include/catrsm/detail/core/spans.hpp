#pragma once

// Operations on contiguous arrays of scalars, such as the buffers of messages.
//
// In a dry run they touch no entries, but still count their flops.

#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>
#include <span>

namespace catrsm::detail {

/// Returns the entries of `data` whose positions lie in `range`.
template <class T>
std::span<T> slice(std::span<T> data, Range range) {
  CATRSM_EXPECTS(0 <= range.begin && range.begin <= range.end);
  CATRSM_EXPECTS(range.end <= static_cast<Index>(data.size()));
  return {detail::advance(data.data(), range.begin), static_cast<std::size_t>(range.size())};
}

/// Copies `from` to the start of `to`.
template <class From, class T>
void copy_into(std::span<From> from, std::span<T> to) {
  CATRSM_EXPECTS(from.size() <= to.size());
  if constexpr (!is_dry<T>) std::copy(from.begin(), from.end(), to.begin());
}

/// Adds `from` to the start of `to`, entry by entry, and counts a flop for each addition.
template <class T>
void add_into(std::span<T> from, std::span<T> to) {
  CATRSM_EXPECTS(from.size() <= to.size());
  meter().flops += static_cast<double>(from.size());
  if constexpr (!is_dry<T>) {
    for (std::size_t i = 0; i < from.size(); ++i) to[i] = to[i] + from[i];
  }
}

/// Shifts the entries cyclically, so that the one at position `first` comes to the front.
template <class T>
void rotate(std::span<T> data, Index first) {
  CATRSM_EXPECTS(0 <= first && first <= static_cast<Index>(data.size()));
  if constexpr (!is_dry<T>) std::rotate(data.begin(), data.begin() + first, data.end());
}

}  // namespace catrsm::detail
