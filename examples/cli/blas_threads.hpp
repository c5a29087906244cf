#pragma once

// Weak, so that the program also links with a BLAS that lacks them.
extern "C" {
[[gnu::weak]] void openblas_set_num_threads(int threads);
[[gnu::weak]] int blas_thread_shutdown_();  // NOLINT(readability-identifier-naming)
}

namespace catrsm::cli {

/// The ranks use the cores, so each gets one BLAS thread.
inline void keep_blas_to_one_thread() {
  if (openblas_set_num_threads != nullptr) openblas_set_num_threads(1);
  // OpenBLAS starts its pool before main, and the idle threads spin for a while before they sleep.
  if (blas_thread_shutdown_ != nullptr) blas_thread_shutdown_();
}

}  // namespace catrsm::cli
