#pragma once

// A cache of recent plans, so that a call that is repeated does not repeat its search.
//
// Plans are a pure function of the problem, the options and the cost model. So ranks agree on them whether or
// not each finds them in its cache. Simulated ranks are threads that share one cache, and so one search.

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

/// Returns `within_limit(model, limit, make_plans)`, from the cache if it is there.
///
/// `key` must be a hash of all that `make_plans` depends on, other than the model and the limit. Each type of
/// `make_plans` has its own cache and its own lock. So the keys of different routines cannot clash, and one
/// routine's `make_plans` may ask for the cached plans of another.
template <class MakePlans>
auto cached(Hash key, const CostModel& model, Amount limit, MakePlans make_plans) {
  using Plans = decltype(make_plans(model, limit));

  // The cache is a ring, in which a new entry replaces the oldest. Its size is a rule of thumb.
  constexpr std::size_t capacity = 512;
  static std::mutex mutex;
  static std::array<std::int64_t, capacity> keys;
  static std::array<std::shared_ptr<const Plans>, capacity> plans;
  static std::size_t entries_made = 0;

  key.add(model.per_message, model.per_word, model.per_flop, model.per_copy, model.entry_bytes,
          model.has_reproducible_sums, limit);

  // The lock is held during the search, so that other threads wait for its result instead of repeating it.
  const std::scoped_lock lock(mutex);
  for (std::size_t age = 1; age <= std::min(entries_made, capacity); ++age) {
    const std::size_t slot = (entries_made - age) % capacity;
    if (keys[slot] == key.value()) return plans[slot];
  }
  const std::size_t slot = entries_made % capacity;
  plans[slot] = std::make_shared<const Plans>(within_limit(model, limit, make_plans));
  keys[slot] = key.value();
  ++entries_made;
  return plans[slot];
}

}  // namespace catrsm::detail
