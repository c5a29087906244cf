#pragma once

#include <catrsm/core/index.hpp>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

#include <algorithm>
#include <cstdio>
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
      std::FILE* const file = std::fopen(path, "r");
      if (!file) continue;
      if (long long share = 0; std::fscanf(file, "%lld", &share) == 1) most = std::min<Index>(most, share);
      std::fclose(file);
    }
    return most;
  }();
  return bytes;
}

}  // namespace catrsm::detail
