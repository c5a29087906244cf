#pragma once

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>

namespace catrsm::detail {

/// The same plans as `within_limit` gives, kept for the last few hundred keys. Simulated ranks share the
/// memory, so that one search serves them all; plans are a pure function of their key, so no rank can tell.
template <class Make>
auto cached(Hash key, const CostModel& model, Amount limit, Make make) {
  using Plans = decltype(make(model, limit));
  constexpr std::size_t most = 512;
  static std::mutex mutex;
  static std::array<std::int64_t, most> keys;
  static std::array<std::shared_ptr<const Plans>, most> known;
  static std::size_t made = 0;
  key.add(model.per_message, model.per_word, model.per_flop, model.per_copy, model.entry_bytes,
          model.has_reproducible_sums, limit);
  const std::scoped_lock lock(mutex);
  for (std::size_t age = 1; age <= std::min(made, most); ++age) {
    if (keys[(made - age) % most] == key.value()) return known[(made - age) % most];
  }
  known[made % most] = std::make_shared<const Plans>(within_limit(model, limit, make));
  keys[made % most] = key.value();
  return known[made++ % most];
}

}  // namespace catrsm::detail
