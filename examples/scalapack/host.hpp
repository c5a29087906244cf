#pragma once

// Access to the host, which is the program that the drop-in library has been loaded into. The drop-in links
// no ScaLAPACK, BLACS or BLAS of its own, and calls the host's. It looks each routine up on first use, so
// that loading the library starts nothing and changes no other symbol.

#include "../support/library.hpp"

#include <catrsm/interop/scalapack.hpp>

#include <array>
#include <complex>
#include <cstddef>
#include <string>

namespace catrsm::drop_in {

/// Prints the cause, and ends the whole job.
[[noreturn]] void abort_job(const std::string& cause);

/// Returns the address of a symbol in a loaded library other than this one. Ends the job if there is none.
void* host_symbol(const char* name);

template <class Function>
Function* host_routine(const char* name) {
  return reinterpret_cast<Function*>(host_symbol(name));
}

/// Returns the host's BLACS routines.
const detail::Blacs& blacs();

/// Returns whether the host's BLAS is OpenBLAS or MKL, and says that it would use several threads.
bool blas_has_threads();

/// Kernels that call the Fortran routines of the host's BLAS. In each such call, the 1s at the end are the
/// lengths of the character arguments, which Fortran passes after all the others.
struct HostKernels {
  template <driver::BlasScalar T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const {
    if (driver::multiply_add_if_narrow(alpha, op_a, a, op_b, b, c)) return;
    driver::warm_up<T, gemm<T>>();
    gemm(alpha, op_a, a, op_b, b, c);
  }

  static bool has_threads() { return blas_has_threads(); }

  /// Calls the BLAS's trsm or trmm. catrsm uses this for larger triangles if the BLAS has threads.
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
  /// Returns the host's routine for the scalar T. For double and "gemm_", that is dgemm_.
  template <class T, class Function>
  static Function* blas_routine(const char* name) {
    constexpr char real = sizeof(T) == sizeof(float) ? 's' : 'd';
    constexpr char complex = sizeof(T) == sizeof(std::complex<float>) ? 'c' : 'z';
    return host_routine<Function>(
        ((std::is_floating_point_v<T> ? real : complex) + std::string(name)).c_str());
  }

  /// Narrows sizes to the BLAS's int. They fit, since none exceeds the int that the caller passed it in.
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
