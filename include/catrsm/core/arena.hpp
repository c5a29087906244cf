#pragma once

#include <catrsm/core/index.hpp>
#include <catrsm/core/list.hpp>
#include <catrsm/core/memory.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <mutex>
#include <new>

namespace catrsm::detail {

/// Workspace that is used again from step to step and from call to call, because the first touch of a page
/// costs several times what filling it does. Only what has been touched takes up memory.
class Arena {
 public:
  static constexpr Index capacity = Index{256} << 20U;

  Arena() = default;
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena() {
    if (base_) deallocate(base_, capacity);
  }

  /// The process has one for as long as anything holds it, as every grid does.
  static std::shared_ptr<Arena> shared() {
    static std::mutex mutex;
    static std::weak_ptr<Arena> held;
    const std::scoped_lock lock(mutex);
    std::shared_ptr<Arena> arena = held.lock();
    if (!arena) held = arena = std::make_shared<Arena>();
    return arena;
  }

  /// The lowest gap that is large enough, which is the likeliest to be in cache; or null.
  void* take(Index bytes) {
    const std::scoped_lock lock(mutex_);
    const Index size = round_up(bytes, cache_line);
    Index begin = 0;
    auto next = taken_.begin();
    for (; next != taken_.end() && next->begin - begin < size; ++next) begin = next->end;
    if (size > capacity - begin) return nullptr;
    try {
      if (!base_) base_ = static_cast<std::byte*>(allocate(capacity));
    } catch (const std::bad_alloc&) {
      return nullptr;  // A process with a tight address space may still have room for the piece itself.
    }
    taken_.insert(next - taken_.begin(), {begin, begin + size});
    return base_ + begin;
  }

  void give_back(void* data) {
    const std::scoped_lock lock(mutex_);
    taken_.erase(std::ranges::lower_bound(taken_, static_cast<std::byte*>(data) - base_, {}, &Range::begin));
  }

 private:
  std::mutex mutex_;
  std::byte* base_ = nullptr;
  List<Range> taken_;  ///< in order
};

}  // namespace catrsm::detail
