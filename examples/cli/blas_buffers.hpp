#pragma once

// Keeps OpenBLAS from hanging under a memory limit.
//
// OpenBLAS maps a buffer for each thread that is inside it at the same time, and keeps that buffer. If the
// mapping fails, it tries again for ever. So under a limit the program maps the buffers in advance, and lets
// no more threads into the BLAS than there are buffers.

#include "../support/library.hpp"

#include <catrsm/blas.hpp>

namespace catrsm::cli {

/// Reserves buffers for up to `ranks` threads, if there is a memory limit. It must be called once, before the
/// ranks of this process start. Throws OutOfMemory if not even one buffer fits.
void reserve_blas_buffers(int ranks);

/// Waits until a reserved buffer is free, and keeps it for this thread while it lives.
class BlasReservation {
 public:
  BlasReservation();
  BlasReservation(const BlasReservation&) = delete;
  BlasReservation& operator=(const BlasReservation&) = delete;
  ~BlasReservation();
};

/// Kernels that hold a reservation during each call of the BLAS. The program calls the BLAS in no other way.
struct ReservedBlasKernels {
  template <driver::BlasScalar T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const {
    const BlasReservation reservation;
    BlasKernels{}.multiply_add(alpha, op_a, a, op_b, b, c);
  }
};

}  // namespace catrsm::cli
