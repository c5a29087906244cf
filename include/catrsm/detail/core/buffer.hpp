#pragma once

// The arrays in which the library stores scalars.
//
// All matrices and message buffers are allocated here. So this is where a rank's workspace is counted, and
// where a simulation is held to its memory limit.

#include <catrsm/detail/core/arena.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <cstddef>
#include <limits>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>

namespace catrsm::detail {

/// What an array is for. Only workspace counts against the workspace limit.
enum class Use {
  workspace,
  operand,     ///< It is one of the user's own matrices.
  packed_copy  ///< It is the kernels' copy of a factor, like those in a BLAS's buffers.
};

/// Raw memory. If it is workspace, this rank's Meter counts it until it is freed.
class Allocation {
 public:
  struct Bytes {
    Index stored;   ///< The bytes to allocate, which are none in a dry run.
    Index metered;  ///< The bytes to count as workspace, which are none for an operand.
    Use use;
  };

  /// Throws OutOfMemory if a simulation's budget is exceeded, and std::bad_alloc if the heap is exhausted.
  explicit Allocation(Bytes bytes) : stored_(bytes.stored), metered_(bytes.metered) {
    if (meter().budget) {
      // Simulated ranks never use the arena. They take from the heap, and their budget counts those bytes.
      meter().budget->take(stored_);
    } else if (belongs_in_arena(bytes.use)) {
      arena_ = Arena::shared();
      data_ = arena_->take(stored_);
      if (!data_) arena_.reset();
    }
    try {
      if (stored_ > 0 && !data_) data_ = allocate(static_cast<std::size_t>(stored_));
    } catch (...) {
      // No destructor will run, and the caller may go on with something smaller.
      if (meter().budget) meter().budget->give_back(stored_);
      throw;
    }
    meter().add_workspace(metered_);
  }

  Allocation(Allocation&& other) noexcept
      : stored_(std::exchange(other.stored_, 0)),
        metered_(std::exchange(other.metered_, 0)),
        data_(std::exchange(other.data_, nullptr)),
        arena_(std::move(other.arena_)) {}
  Allocation& operator=(Allocation&&) = delete;

  ~Allocation() {
    meter().add_workspace(-metered_);
    if (arena_) {
      arena_->give_back(data_);
    } else if (data_) {
      deallocate(data_, static_cast<std::size_t>(stored_));
    }
    if (meter().budget) meter().budget->give_back(stored_);
  }

  /// Returns the memory, or null if no bytes are stored.
  void* data() const { return data_; }

 private:
  /// As a rule of thumb, the heap serves requests under 16 KiB from pages that it keeps, as the arena would.
  static constexpr Index least_for_arena = Index{16} << 10U;
  /// A call that is small enough to need no workspace may still have small packed copies. They are not worth
  /// the 0.1 ms that it takes to map the arena's first huge page.
  static constexpr Index least_copy_for_arena = Index{64} << 10U;

  bool belongs_in_arena(Use use) const {
    const Index least = use == Use::packed_copy ? least_copy_for_arena : least_for_arena;
    return use != Use::operand && stored_ >= least && stored_ <= Arena::capacity;
  }

  Index stored_;
  Index metered_;
  void* data_ = nullptr;
  std::shared_ptr<Arena> arena_;  ///< The arena that `data_` came from, or null if it came from the heap.
};

/// An array of scalars of fixed size. Trivially copyable scalars start uninitialized, and others start as 0.
/// A dry array has a size, and is counted as workspace, but its data is null.
template <class T>
class Buffer {
 public:
  /// Allocates `size` entries. Throws OutOfMemory if their bytes would overflow an Index.
  explicit Buffer(Index size, Use use = Use::workspace) : size_(size), memory_(bytes_for(size, use)) {
    if constexpr (!std::is_trivially_copyable_v<T>) std::uninitialized_fill_n(data(), size_, T(0));
  }
  Buffer(Buffer&& other) noexcept : size_(std::exchange(other.size_, 0)), memory_(std::move(other.memory_)) {}
  Buffer& operator=(Buffer&&) = delete;
  ~Buffer() {
    if constexpr (!std::is_trivially_copyable_v<T>) std::destroy_n(data(), size_);
  }

  T* data() const { return static_cast<T*>(memory_.data()); }
  std::span<T> span() const { return {data(), static_cast<std::size_t>(size_)}; }

 private:
  static Allocation::Bytes bytes_for(Index size, Use use) {
    CATRSM_EXPECTS(size >= 0);
    if (size > std::numeric_limits<Index>::max() / bytes_of<T>()) {
      throw OutOfMemory(text("an array of ", size, " entries cannot be addressed"));
    }
    return {.stored = is_dry<T> ? 0 : size * Index{sizeof(T)},
            .metered = use == Use::workspace ? size * bytes_of<T>() : 0,
            .use = use};
  }

  Index size_;
  Allocation memory_;
};

}  // namespace catrsm::detail
