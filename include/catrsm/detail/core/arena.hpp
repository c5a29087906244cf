#pragma once

#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>
#include <new>

#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#endif

#include <memory>
#include <mutex>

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
    if (!base_) return;
    mark({0, capacity}, true);
    deallocate(base_, capacity);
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
    const Index size = round_up(bytes + 1, cache_line);  // A gap follows each piece, to catch overruns.
    Index begin = 0;
    std::size_t next = 0;
    for (; next < taken_.size() && taken_[next].begin - begin < size; ++next) begin = taken_[next].end;
    if (size > capacity - begin) return nullptr;
    try {
      if (!base_) base_ = static_cast<std::byte*>(allocate(capacity));
    } catch (const std::bad_alloc&) {
      return nullptr;  // A process with a tight address space may still have room for the piece itself.
    }
    taken_.insert(next, {begin, begin + size});
    mark({begin, begin + bytes}, true);
    mark({begin + bytes, begin + size}, false);
    return base_ + begin;
  }

  void give_back(void* data) {
    const std::scoped_lock lock(mutex_);
    Range* const piece = std::ranges::find(taken_, static_cast<std::byte*>(data) - base_, &Range::begin);
    mark(*piece, false);
    taken_.erase(piece);
  }

 private:
  /// Tells the address sanitizer, if it is on, which bytes may be touched.
  void mark([[maybe_unused]] Range bytes, [[maybe_unused]] bool in_use) const {
#ifdef ASAN_POISON_MEMORY_REGION
    ASAN_UNPOISON_MEMORY_REGION(base_ + bytes.begin, bytes.size());
    if (!in_use) ASAN_POISON_MEMORY_REGION(base_ + bytes.begin, bytes.size());
#endif
  }

  std::mutex mutex_;
  std::byte* base_ = nullptr;
  List<Range> taken_;  ///< in order
};

}  // namespace catrsm::detail
