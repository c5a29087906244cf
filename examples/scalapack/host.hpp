#pragma once

#include "../support/library.hpp"

// The program that the library finds itself in. Its ScaLAPACK and BLAS are looked up on first use, so
// that loading the library starts nothing and changes no other symbol.

#include <catrsm/interop/scalapack.hpp>

#include <array>
#include <complex>
#include <cstddef>
#include <string>

namespace catrsm::drop_in {

/// Prints the cause, and ends the whole job.
[[noreturn]] void abort_job(const std::string& cause);

/// A routine of another library. It ends the job if there is none.
void* host_symbol(const char* name);

template <class Function>
Function* host_routine(const char* name) {
  return reinterpret_cast<Function*>(host_symbol(name));
}

const detail::Blacs& blacs();

/// The Fortran gemm of the program's own BLAS.
struct HostKernels {
  template <driver::BlasScalar T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const {
    driver::warm_up<T, gemm<T>>();
    gemm(alpha, op_a, a, op_b, b, c);
  }

 private:
  template <class T>
  static void gemm(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) {
    using Gemm = void(const char*, const char*, const int*, const int*, const int*, const T*, const T*,
                      const int*, const T*, const int*, const T*, T*, const int*, std::size_t, std::size_t);
    constexpr const char* real = sizeof(T) == sizeof(float) ? "sgemm_" : "dgemm_";
    constexpr const char* complex = sizeof(T) == sizeof(std::complex<float>) ? "cgemm_" : "zgemm_";
    static Gemm* const routine = host_routine<Gemm>(std::is_floating_point_v<T> ? real : complex);
    // No size exceeds the int that it came in as.
    const auto narrow = [](auto... sizes) { return std::array{static_cast<int>(sizes)...}; };
    const auto [m, n, k, lda, ldb, ldc] =
        narrow(c.rows, c.cols, op_a == Op::none ? a.cols : a.rows, a.leading_dimension, b.leading_dimension,
               c.leading_dimension);
    const T one(1);
    routine(letter(op_a), letter(op_b), &m, &n, &k, &alpha, a.data, &lda, b.data, &ldb, &one, c.data, &ldc, 1,
            1);
  }

  static const char* letter(Op op) {
    if (op == Op::none) return "N";
    return op == Op::transpose ? "T" : "C";
  }
};

}  // namespace catrsm::drop_in
