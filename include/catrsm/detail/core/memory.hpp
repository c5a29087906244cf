#pragma once

// Aligned allocation from the heap, and the amount of memory that the machine has.

#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdio>
#include <limits>
#include <new>

#if __has_include(<sys/mman.h>)
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace catrsm::detail {

// These are the sizes on x86-64: 64 bytes and 2 MiB. Where the real ones differ, only speed is affected.
inline constexpr std::size_t cache_line = 64;
inline constexpr std::size_t huge_page = std::size_t{2} << 20U;

/// Returns whether an allocation is large enough for huge pages. The bound of two pages is a rule of thumb.
inline bool deserves_huge_pages(std::size_t bytes) { return bytes >= 2 * huge_page; }

/// Returns the alignment of an allocation, which is at least a cache line. The order in which a vectorized
/// kernel sums can depend on its data's alignment, so a fixed one makes it round alike from run to run.
inline std::align_val_t alignment_for(std::size_t bytes) {
  return std::align_val_t{deserves_huge_pages(bytes) ? huge_page : cache_line};
}

/// Returns uninitialized memory, or throws std::bad_alloc.
inline void* allocate(std::size_t bytes) {
  void* data = ::operator new(bytes, alignment_for(bytes));
#ifdef MADV_HUGEPAGE
  // Faulting in small pages takes longer than the copy that fills them.
  if (deserves_huge_pages(bytes)) madvise(data, bytes, MADV_HUGEPAGE);
#endif
  return data;
}

/// Frees the result of `allocate(bytes)`.
inline void deallocate(void* data, std::size_t bytes) { ::operator delete(data, alignment_for(bytes)); }

/// Asks the system for the bytes that `physical_memory` returns.
inline Index query_physical_memory() {
  Index bytes = std::numeric_limits<Index>::max();
#ifdef _SC_PHYS_PAGES
  const Index pages = sysconf(_SC_PHYS_PAGES);
  if (pages > 0) bytes = pages * sysconf(_SC_PAGESIZE);
#endif
  // Linux keeps a container's limit in one of these files, for versions 2 and 1 of its control groups. If
  // there is no limit, the first file says "max", which is not read as a number.
  for (const char* path : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    std::FILE* const file = std::fopen(path, "r");
    if (!file) continue;
    long long limit = 0;
    if (std::fscanf(file, "%lld", &limit) == 1) bytes = std::min<Index>(bytes, limit);
    std::fclose(file);
  }
  return bytes;
}

/// Returns the bytes of memory that the machine has, or its container's limit if that is less. If the system
/// tells neither, it returns the largest Index.
inline Index physical_memory() {
  static const Index bytes = query_physical_memory();
  return bytes;
}

}  // namespace catrsm::detail
