#pragma once

// The kernels that do a rank's arithmetic in the drop-in library: catrsm's own, or those of the host's BLAS.

#include "../support/library.hpp"
#include "host.hpp"
#include "settings.hpp"

#include <array>
#include <complex>
#include <cstddef>
#include <string>
#include <type_traits>

namespace catrsm::drop_in {

/// Kernels that call the Fortran routines of the host's BLAS. In each such call, the 1s at the end are the
/// lengths of the character arguments, which Fortran passes after all the others.
struct HostBlasKernels {
  template <driver::BlasScalar T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const {
    if (driver::multiply_add_if_narrow(alpha, op_a, a, op_b, b, c)) return;
    driver::warm_up<T, gemm<T>>();
    gemm(alpha, op_a, a, op_b, b, c);
  }

  /// Hands a larger triangle to the BLAS, if that has threads.
  template <driver::BlasScalar T>
  bool try_apply_triangle(driver::Action action, const driver::LocalMatrix<T>& a, driver::Structure structure,
                          const driver::LocalMatrix<T>& b) const {
    if (blas_threads() <= 1) return false;
    const auto call = driver::as_blas_triangle(action, a, structure, b);
    if (call) apply_triangle(action, *call);
    return call.has_value();
  }

 private:
  /// Calls the BLAS's trsm or trmm.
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

/// Holds the kernels of one call. Both kinds are behind the same virtual functions, so that each routine is
/// compiled only once.
template <class T>
class ChosenKernels {
 public:
  ChosenKernels() = default;
  ChosenKernels(const ChosenKernels&) = delete;
  ChosenKernels& operator=(const ChosenKernels&) = delete;

  const driver::ErasedKernels<T>& get() const {
    if (uses_host_blas()) return erased_blas_;
    return erased_packed_;
  }

 private:
  PackedKernels packed_{.threads = blas_threads()};
  HostBlasKernels blas_;
  driver::ErasedKernelsOf<T, PackedKernels> erased_packed_{packed_};
  driver::ErasedKernelsOf<T, HostBlasKernels> erased_blas_{blas_};
};

}  // namespace catrsm::drop_in
