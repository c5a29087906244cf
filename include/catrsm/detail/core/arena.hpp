#pragma once

// A pool of memory from which workspace is taken, step after step and call after call.
//
// The first touch of a fresh page causes a page fault, which takes longer than filling the page does. The
// heap hands large blocks back to the system when they are freed, so each step would pay that cost again.
// An arena keeps its pages.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <mutex>
#include <new>

#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#endif

namespace catrsm::detail {

/// One large block of memory, which threads may allocate from at the same time. The block is reserved on
/// first use, and only the pages that have been touched take up physical memory.
class Arena {
 public:
  /// The block has 256 MiB, to match `least_default_workspace` in meter.hpp.
  static constexpr Index capacity = Index{256} << 20U;

  Arena() = default;
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena() {
    if (!base_) return;
    allow_access({0, capacity});
    deallocate(base_, capacity);
  }

  /// Returns the one arena of this process, which lives for as long as anything holds it. Every grid does.
  static std::shared_ptr<Arena> shared() {
    static std::mutex mutex;
    static std::weak_ptr<Arena> current;
    const std::scoped_lock lock(mutex);
    std::shared_ptr<Arena> arena = current.lock();
    if (!arena) {
      arena = std::make_shared<Arena>();
      current = arena;
    }
    return arena;
  }

  /// Allocates `bytes` at the start of a cache line, or returns null if there is no room. It takes the lowest
  /// gap that is large enough, because that is the likeliest to be in cache.
  void* take(Index bytes) {
    CATRSM_EXPECTS(bytes >= 0);
    const std::scoped_lock lock(mutex_);
    // At least one unused byte follows each allocation, so that the address sanitizer can catch an overrun.
    const Index padded = round_up(bytes + 1, cache_line);

    // The gap under consideration runs from `begin` to the allocation `next`, or to the end of the block.
    Index begin = 0;
    std::size_t next = 0;
    while (next < taken_.size() && taken_[next].begin - begin < padded) {
      begin = taken_[next].end;
      ++next;
    }
    if (padded > capacity - begin) return nullptr;

    try {
      if (!base_) base_ = static_cast<std::byte*>(allocate(capacity));
    } catch (const std::bad_alloc&) {
      // The address space is too tight for the whole block, but the heap may still have room for `bytes`.
      return nullptr;
    }
    taken_.insert(next, {begin, begin + padded});
    allow_access({begin, begin + bytes});
    forbid_access({begin + bytes, begin + padded});
    return base_ + begin;
  }

  /// Frees an allocation that `take` returned.
  void give_back(void* data) {
    const std::scoped_lock lock(mutex_);
    const Index offset = static_cast<std::byte*>(data) - base_;
    Range* const allocation = std::ranges::find(taken_, offset, &Range::begin);
    CATRSM_EXPECTS(allocation != taken_.end());
    forbid_access(*allocation);
    taken_.erase(allocation);
  }

 private:
  /// Tells the address sanitizer, if it is on, that these bytes may be touched.
  void allow_access([[maybe_unused]] Range bytes) const {
#ifdef ASAN_UNPOISON_MEMORY_REGION
    ASAN_UNPOISON_MEMORY_REGION(base_ + bytes.begin, bytes.size());
#endif
  }

  /// Tells the address sanitizer, if it is on, to report any touch of these bytes.
  void forbid_access([[maybe_unused]] Range bytes) const {
#ifdef ASAN_POISON_MEMORY_REGION
    ASAN_POISON_MEMORY_REGION(base_ + bytes.begin, bytes.size());
#endif
  }

  std::mutex mutex_;
  std::byte* base_ = nullptr;  ///< The start of the block, or null until the first allocation.
  List<Range> taken_;          ///< The allocations with their padding, as ascending offsets from `base_`.
};

}  // namespace catrsm::detail
