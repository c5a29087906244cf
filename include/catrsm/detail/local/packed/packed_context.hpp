#pragma once

// What every routine in this folder works with: micro-kernels, threads, and buffers to pack into.

#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/core/per_thread.hpp>
#include <catrsm/detail/local/packed/micro_kernels.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>

namespace catrsm::detail {

template <class T>
struct PackedContext {
  const MicroKernels<T>& micro;
  /// Threads only share out whole tiles, and no size that affects a sum depends on their number. So a result
  /// has the same bits for any number of them.
  int threads;

  /// Returns the context with as many threads as are worth waking for a job of m·n·k multiply-adds.
  PackedContext for_job(Index m, Index n, Index k) const {
    // This many take about as long as it does to wake a thread: some 50 µs. It is a rule of thumb.
    constexpr double least_for_a_thread = 1 << 20;
    if (threads <= 1) return alone();
    const double multiply_adds = static_cast<double>(m) * static_cast<double>(n) * static_cast<double>(k);
    return {micro, static_cast<int>(std::clamp<double>(multiply_adds / least_for_a_thread, 1, threads))};
  }

  /// Returns the context for one task of a job.
  PackedContext alone() const { return {micro, 1}; }
};

/// Memory to pack into. Like a BLAS's buffers, it has a bounded size, and does not count as workspace. Each
/// thread keeps its own from call to call, because a fresh page takes longer to map than to fill.
class PackingBuffer {
 public:
  /// A thread has one buffer for each of these uses.
  enum Use { for_left_factor, for_right_factor, for_result, use_count };

  /// Returns room for `entries` scalars. It is valid until this thread next asks for the same use.
  template <class T>
  static T* room(Use use, Index entries) {
    return static_cast<T*>(
        per_thread<std::array<PackingBuffer, use_count>>()[use].grown_to(entries * sizeof(T)));
  }

  PackingBuffer() = default;
  PackingBuffer(const PackingBuffer&) = delete;
  PackingBuffer& operator=(const PackingBuffer&) = delete;
  ~PackingBuffer() { release(); }

 private:
  void* grown_to(std::size_t bytes) {
    if (bytes > bytes_) {
      release();
      data_ = allocate(std::bit_ceil(bytes));
      bytes_ = std::bit_ceil(bytes);
    }
    return data_;
  }

  void release() {
    if (data_ != nullptr) deallocate(data_, bytes_);
    data_ = nullptr;
    bytes_ = 0;
  }

  void* data_ = nullptr;
  std::size_t bytes_ = 0;
};

}  // namespace catrsm::detail
