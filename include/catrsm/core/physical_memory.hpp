#pragma once

#include <catrsm/core/index.hpp>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

#include <algorithm>
#include <fstream>
#include <limits>

namespace catrsm::detail {

/// The bytes that this process can hope to use: the machine's, or its container's share of them.
inline Index physical_memory() {
  static const Index bytes = [] {
    Index most = std::numeric_limits<Index>::max();
#ifdef _SC_PHYS_PAGES
    if (const Index pages = sysconf(_SC_PHYS_PAGES); pages > 0) most = pages * sysconf(_SC_PAGESIZE);
#endif
    for (const char* path : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
      if (Index share = 0; std::ifstream(path) >> share) most = std::min(most, share);
    }
    return most;
  }();
  return bytes;
}

}  // namespace catrsm::detail
