#pragma once

// A stable sort by integer keys, which is quick to compile.
//
// Each instantiation of std::sort is slow to compile. So only pairs of a key and a position are sorted, and
// that one instantiation serves every type of item.

#include <catrsm/detail/core/list.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>

namespace catrsm::detail {

/// Sorts `items` by ascending `key_of(item)`, which is an integer. Items with equal keys keep their order.
template <class Items, class KeyOf>
void sort_by(Items& items, KeyOf key_of) {
  // Items that are in order already need no allocation.
  std::size_t in_order = 1;
  while (in_order < items.size() && key_of(items[in_order - 1]) <= key_of(items[in_order])) ++in_order;
  if (in_order >= items.size()) return;

  // The positions break ties between keys, which makes the sort stable.
  List<std::pair<Index, std::size_t>> keys_and_positions(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) keys_and_positions[i] = {key_of(items[i]), i};
  std::sort(keys_and_positions.begin(), keys_and_positions.end());  // NOLINT(modernize-use-ranges)

  const Items unsorted = items;  // NOLINT(performance-unnecessary-copy-initialization): `items` changes.
  for (std::size_t i = 0; i < items.size(); ++i) items[i] = unsorted[keys_and_positions[i].second];
}

/// Returns a key that orders pairs by `major`, and then by `minor`. Both should be nonnegative.
constexpr Index key_of_pair(int major, int minor) {
  constexpr Index more_than_any_minor = Index{1} << 32U;
  return major * more_than_any_minor + minor;
}

}  // namespace catrsm::detail
