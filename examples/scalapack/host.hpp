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

/// Whether the program's BLAS says that it would use several threads.
bool blas_has_threads();

/// The Fortran routines of the program's own BLAS.
struct HostKernels {
  template <driver::BlasScalar T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const {
    if (driver::multiply_add_if_narrow(alpha, op_a, a, op_b, b, c)) return;
    driver::warm_up<T, gemm<T>>();
    gemm(alpha, op_a, a, op_b, b, c);
  }

  static bool has_threads() { return blas_has_threads(); }

  template <driver::BlasScalar T>
  static void apply_triangle(driver::Action action, const driver::BlasTriangle<T>& call) {
    using Routine =
        void(const char*, const char*, const char*, const char*, const int*, const int*, const T*, const T*,
             const int*, T*, const int*, std::size_t, std::size_t, std::size_t, std::size_t);
    static Routine* const solve = blas_routine<T, Routine>("trsm_");
    static Routine* const multiply = blas_routine<T, Routine>("trmm_");
    const auto [m, n, lda, ldb] =
        as_ints(call.b.rows, call.b.cols, call.a.leading_dimension, call.b.leading_dimension);
    const T one(1);
    (action == driver::Action::solve ? solve : multiply)(call.on_the_left ? "L" : "R", call.lower ? "L" : "U",
                                                         letter(call.op), call.unit ? "U" : "N", &m, &n, &one,
                                                         call.a.data, &lda, call.b.data, &ldb, 1, 1, 1, 1);
  }

 private:
  template <class T, class Function>
  static Function* blas_routine(const char* name) {
    constexpr char real = sizeof(T) == sizeof(float) ? 's' : 'd';
    constexpr char complex = sizeof(T) == sizeof(std::complex<float>) ? 'c' : 'z';
    return host_routine<Function>(
        ((std::is_floating_point_v<T> ? real : complex) + std::string(name)).c_str());
  }

  /// No size exceeds the int that it came in as.
  static auto as_ints(auto... sizes) { return std::array{static_cast<int>(sizes)...}; }

  template <class T>
  static void gemm(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) {
    using Gemm = void(const char*, const char*, const int*, const int*, const int*, const T*, const T*,
                      const int*, const T*, const int*, const T*, T*, const int*, std::size_t, std::size_t);
    static Gemm* const routine = blas_routine<T, Gemm>("gemm_");
    const auto [m, n, k, lda, ldb, ldc] =
        as_ints(c.rows, c.cols, op_a == Op::none ? a.cols : a.rows, a.leading_dimension, b.leading_dimension,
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
