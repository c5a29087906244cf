#pragma once

#include <catrsm/detail/core/arena.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>

namespace catrsm::detail {

/// The user's own matrices do not count as workspace.
enum class Use { workspace, operand };

/// Raw bytes, on the meter for as long as they live.
class Allocation {
 public:
  Allocation(Index bytes, Use use, bool dry)
      : held_(dry ? 0 : bytes), metered_(use == Use::workspace ? bytes : 0) {
    if (meter().budget) {
      meter().budget->take(held_);
    } else if (use == Use::workspace && held_ >= least_for_arena && held_ <= Arena::capacity) {
      arena_ = Arena::shared();
      data_ = arena_->take(held_);
      if (!data_) arena_.reset();
    }
    if (held_ > 0 && !data_) data_ = allocate(static_cast<std::size_t>(held_));
    meter().add_workspace(metered_);
  }
  Allocation(Allocation&& other) noexcept
      : held_(std::exchange(other.held_, 0)),
        metered_(std::exchange(other.metered_, 0)),
        data_(std::exchange(other.data_, nullptr)),
        arena_(std::move(other.arena_)) {}
  Allocation& operator=(Allocation&&) = delete;
  ~Allocation() {
    meter().add_workspace(-metered_);
    if (arena_) {
      arena_->give_back(data_);
    } else if (data_) {
      deallocate(data_, static_cast<std::size_t>(held_));
    }
    if (meter().budget) meter().budget->give_back(held_);
  }

  void* data() const { return data_; }

 private:
  /// The heap serves smaller pieces from pages that it keeps.
  static constexpr Index least_for_arena = Index{16} << 10U;

  Index held_;
  Index metered_;
  void* data_ = nullptr;
  std::shared_ptr<Arena> arena_;
};

/// A metered array. Plain scalars start uninitialized, and others as zero.
template <class T>
class Buffer {
 public:
  explicit Buffer(Index size, Use use = Use::workspace)
      : size_(size), memory_(bytes_for(size), use, is_dry<T>) {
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
  static Index bytes_for(Index size) {
    if (size > std::numeric_limits<Index>::max() / bytes_of<T>) {
      throw OutOfMemory(text("an array of ", size, " entries cannot be addressed"));
    }
    return size * bytes_of<T>;
  }

  Index size_;
  Allocation memory_;
};

template <class From, class T>
void copy_into(std::span<From> from, std::span<T> to) {
  if constexpr (!is_dry<T>) std::copy(from.begin(), from.end(), to.begin());
}

template <class T>
void add_into(std::span<T> from, std::span<T> to) {
  meter().flops += static_cast<double>(from.size());
  if constexpr (!is_dry<T>) {
    for (std::size_t i = 0; i < from.size(); ++i) to[i] = to[i] + from[i];
  }
}

/// Brings the entry at `first` to the front.
template <class T>
void rotate(std::span<T> data, Index first) {
  if constexpr (!is_dry<T>) std::rotate(data.begin(), data.begin() + first, data.end());
}

}  // namespace catrsm::detail
