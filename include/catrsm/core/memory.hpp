#pragma once

#if __has_include(<sys/mman.h>)
#include <sys/mman.h>
#endif

#include <cstddef>
#include <new>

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

}  // namespace catrsm::detail
