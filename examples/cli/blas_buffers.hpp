#pragma once

#include "../support/library.hpp"

// OpenBLAS maps a buffer for each thread that is inside it at once, and keeps it. If it cannot, it tries for
// ever. So under a memory limit the buffers are mapped in advance, and no more threads than that are let in.

#include <catrsm/blas.hpp>

namespace catrsm::cli {

/// Call it once, before the ranks of this process start. Throws OutOfMemory unless one buffer fits.
void reserve_blas_buffers(int ranks);

/// Waits until a reserved buffer is free, and keeps it for this thread while it lives.
class BlasReservation {
 public:
  BlasReservation();
  BlasReservation(const BlasReservation&) = delete;
  BlasReservation& operator=(const BlasReservation&) = delete;
  ~BlasReservation();
};

/// The program's only way into BLAS.
struct ReservedBlasKernels {
  template <driver::BlasScalar T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const {
    const BlasReservation reservation;
    BlasKernels{}.multiply_add(alpha, op_a, a, op_b, b, c);
  }
};

}  // namespace catrsm::cli
