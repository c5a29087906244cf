#pragma once

#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>

#if __has_include(<sys/mman.h>)
#include <sys/mman.h>
#include <unistd.h>
#endif

#include <cstdio>
#include <limits>

namespace catrsm::detail {

inline constexpr std::size_t cache_line = 64;
inline constexpr std::size_t huge_page = std::size_t{2} << 20U;

/// Equal alignment everywhere makes vectorized kernels round alike from run to run.
inline std::align_val_t alignment_for(std::size_t bytes) {
  return std::align_val_t{bytes < 2 * huge_page ? cache_line : huge_page};
}

inline void* allocate(std::size_t bytes) {
  void* data = ::operator new(bytes, alignment_for(bytes));
#ifdef MADV_HUGEPAGE
  // Faulting in small pages takes longer than the copy that fills them.
  if (bytes >= 2 * huge_page) madvise(data, bytes, MADV_HUGEPAGE);
#endif
  return data;
}

inline void deallocate(void* data, std::size_t bytes) { ::operator delete(data, alignment_for(bytes)); }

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
