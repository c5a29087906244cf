#pragma once

// The number of threads that the linked BLAS would use. The BLAS standard has no way to ask, but OpenBLAS and
// MKL each have their own.

namespace catrsm::detail {

#ifdef __ELF__
// The address of a weak function is null if the program has none of that name. These go by other names here,
// so that they do not clash with the declarations in the vendor's header.
[[gnu::weak]] int openblas_threads() __asm__("openblas_get_num_threads");
[[gnu::weak]] int mkl_threads() __asm__("MKL_Get_Max_Threads");
#endif

/// Returns the number of threads that the linked BLAS would use, or 1 if it is neither OpenBLAS nor MKL.
inline int linked_blas_threads() {
#ifdef __ELF__
  if (&openblas_threads != nullptr) return openblas_threads();
  if (&mkl_threads != nullptr) return mkl_threads();
#endif
  return 1;
}

}  // namespace catrsm::detail
