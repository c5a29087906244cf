#include "blas_buffers.hpp"

#include "../support/library.hpp"
#include "address_space.hpp"

#include <algorithm>
#include <condition_variable>
#include <cstddef>
#include <mutex>
#include <thread>
#include <vector>

// These functions of OpenBLAS are declared weak, so that the program also links with a BLAS that lacks them.
extern "C" {
[[gnu::weak]] void* blas_memory_alloc(int position);
[[gnu::weak]] void blas_memory_free(void* buffer);
}

namespace catrsm::cli {
namespace {

/// A buffer of OpenBLAS takes 128 MiB and a page on x86-64, and less on Arm.
constexpr std::size_t buffer_bytes = 129 * mebibyte;

/// Every build of OpenBLAS can keep track of this many buffers.
constexpr std::size_t max_buffers = 50;

bool buffers_are_rationed = false;
std::size_t free_buffers = 0;
std::mutex buffers_mutex;
std::condition_variable buffer_freed;

/// Returns one buffer for each rank that can run at once. Buffers beyond the first only add speed, so as a
/// rule of thumb they get at most an eighth of the limit, and leave the rest to the matrices.
std::size_t buffers_wanted(int ranks, std::size_t limit) {
  const std::size_t at_once = std::min<std::size_t>(ranks, std::thread::hardware_concurrency());
  return std::clamp<std::size_t>(std::min(at_once, limit / 8 / buffer_bytes), 1, max_buffers);
}

}  // namespace

void reserve_blas_buffers(int ranks) {
  const auto limit = mapping_limit();
  if (!limit || blas_memory_alloc == nullptr || blas_memory_free == nullptr) return;
  const std::size_t wanted = buffers_wanted(ranks, *limit);
  std::vector<void*> buffers;
  buffers.reserve(wanted);
  while (buffers.size() < wanted && has_room_for(buffer_bytes)) buffers.push_back(blas_memory_alloc(0));
  if (buffers.empty()) {
    throw OutOfMemory(driver::text("out of memory: OpenBLAS needs ", buffer_bytes / mebibyte,
                                   " MiB more, but ulimit -v or -d allows ", *limit / mebibyte, " in all"));
  }
  // OpenBLAS keeps a freed buffer mapped, and gives it to the next thread that asks.
  std::ranges::for_each(buffers, blas_memory_free);
  free_buffers = buffers.size();
  buffers_are_rationed = true;
}

BlasReservation::BlasReservation() {
  if (!buffers_are_rationed) return;
  std::unique_lock lock(buffers_mutex);
  buffer_freed.wait(lock, [] { return free_buffers > 0; });
  --free_buffers;
}

BlasReservation::~BlasReservation() {
  if (!buffers_are_rationed) return;
  const std::scoped_lock lock(buffers_mutex);
  ++free_buffers;
  buffer_freed.notify_one();
}

}  // namespace catrsm::cli
