#pragma once

// Queries the limits of `ulimit -v` and `ulimit -d`. They count all memory that is mapped, even if it is
// never used.

#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstddef>
#include <optional>

namespace catrsm::cli {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20U;

/// Returns the lower of the two limits in bytes, or nothing if neither is set.
inline std::optional<std::size_t> mapping_limit() {
  rlim_t lowest = RLIM_INFINITY;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0) lowest = std::min(lowest, limit.rlim_cur);
  }
  if (lowest == RLIM_INFINITY) return std::nullopt;
  return lowest;
}

/// Returns whether the process can map `bytes` more, which it finds out by trying.
inline bool has_room_for(std::size_t bytes) {
  void* const room = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return room != MAP_FAILED && munmap(room, bytes) == 0;
}

}  // namespace catrsm::cli
