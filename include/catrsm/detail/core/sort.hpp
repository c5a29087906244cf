#pragma once

#include <catrsm/detail/core/list.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>

namespace catrsm::detail {

/// Sorts by an integer key, and keeps equals in their order. Each instance of std::sort takes a third of a
/// second to compile, so one on the keys serves every type.
template <class Items, class KeyOf>
void sort_by(Items& items, KeyOf key_of) {
  std::size_t sorted = 1;
  while (sorted < items.size() && key_of(items[sorted - 1]) <= key_of(items[sorted])) ++sorted;
  if (sorted >= items.size()) return;
  List<std::pair<Index, std::size_t>> order(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) order[i] = {key_of(items[i]), i};
  std::sort(order.begin(), order.end());  // NOLINT(modernize-use-ranges)
  const Items before = items;  // NOLINT(performance-unnecessary-copy-initialization): `items` changes.
  for (std::size_t i = 0; i < items.size(); ++i) items[i] = before[order[i].second];
}

/// A key that orders by `major`, and then by `minor`. Neither is negative.
constexpr Index key_of_pair(int major, int minor) { return Index{major} * (Index{1} << 32U) + minor; }

}  // namespace catrsm::detail
