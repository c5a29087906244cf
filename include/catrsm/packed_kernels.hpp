#pragma once

// The kernels that a call uses unless it is given others. They need no library, and no compiler flag.

#include <catrsm/detail/core/binary_formats.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/packed_copy.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/eigen_kernels.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/scalar.hpp>

#include <memory>
#include <optional>

// The packed routines are written in the vector types of GCC and Clang. Some other compilers define __GNUC__
// too, but cannot compile one function for another instruction set than the rest of the program.
#if defined(__GNUC__) && !defined(__NVCOMPILER) && !defined(__INTEL_COMPILER) && !defined(__CUDACC__)
#define CATRSM_HAS_PACKED_ROUTINES
#include <catrsm/detail/local/packed/instruction_sets.hpp>
#include <catrsm/detail/local/packed/packed_routines.hpp>
#include <catrsm/detail/local/packed/product.hpp>
#include <catrsm/detail/local/sliced/kept_slices.hpp>
#include <catrsm/detail/local/sliced/sliced_product.hpp>
#endif

namespace catrsm {

/// The default model of Kernels. For float, double and their complex types, it has its own gemm, trsm, trmm,
/// trtri and potrf, which use AVX-512 or AVX2 if the processor has them. It multiplies binary floats with
/// many digits through exact products of doubles. For any other scalar, and with a compiler other than GCC or
/// Clang, it does what EigenKernels does.
struct PackedKernels {
  /// The number of threads that may share a rank's arithmetic, which must be at least 1. The calling thread
  /// is one of them, and only it communicates. Answers have the same bits for any number, and ranks need not
  /// agree on it.
  int threads = 1;

  /// Computes C += α·op(A)·op(B), where `op_a` and `op_b` say how `a` and `b` enter the product.
  ///
  /// op(A) must be m × k, op(B) k × n and C m × n, with m, n, k ≥ 1. That is not checked. Throws
  /// std::bad_alloc if there is no memory to pack the factors into.
  template <Scalar T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const {
    multiply_add(alpha, op_a, a, op_b, b, c, detail::SummationOrder::forwards);
  }

  // All that follows is for catrsm's own use.

  /// Computes the same product. It adds up the terms in the given order, unless that would slow it down.
  template <Scalar T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c,
                    detail::SummationOrder order) const {
#ifdef CATRSM_HAS_PACKED_ROUTINES
    if constexpr (detail::BlasScalar<T>) {
      detail::PackedRoutines<T>(threads).multiply_add(alpha, op_a, a, op_b, b, c, order);
    } else if constexpr (detail::Sliceable<T>) {
      try_multiply_add(alpha, {detail::as_local_matrix(op_a, a)}, detail::as_local_matrix(op_b, b), {{c}},
                       order);
    } else {
      EigenKernels{}.multiply_add(alpha, op_a, a, op_b, b, c, order);
    }
#else
    EigenKernels{}.multiply_add(alpha, op_a, a, op_b, b, c, order);
#endif
  }

#ifdef CATRSM_HAS_PACKED_ROUTINES
  // These are the optional members of detail/local/optional_kernels.hpp.

  template <detail::BlasScalar T>
  bool try_multiply_add(const T& alpha, const detail::LocalPiece<T>& a, const detail::LocalMatrix<T>& b,
                        const detail::LocalPiece<T>& c, detail::SummationOrder order) const {
    return detail::PackedRoutines<T>(threads).try_multiply_add(alpha, a, b, c, order);
  }

  template <detail::BlasScalar T>
  bool try_apply_triangle(detail::Action action, const detail::LocalMatrix<T>& a, detail::Structure structure,
                          const detail::LocalMatrix<T>& b) const {
    return detail::PackedRoutines<T>(threads).try_apply_triangle(action, a, structure, b);
  }

  template <detail::BlasScalar T>
  bool try_invert(const detail::LocalMatrix<T>& a, detail::Structure structure) const {
    return detail::PackedRoutines<T>(threads).try_invert(a, structure);
  }

  template <detail::BlasScalar T>
  std::optional<Index> try_factor(const detail::LocalMatrix<T>& a) const {
    return detail::PackedRoutines<T>(threads).try_factor(a);
  }

  template <detail::BlasScalar T>
  std::unique_ptr<const detail::PackedCopy> try_pack(const detail::LocalPiece<T>& a,
                                                     detail::Factor factor) const {
    return detail::PackedRoutines<T>(threads).try_pack(a, factor);
  }

  template <detail::Sliceable T>
  bool try_multiply_add(const T& alpha, const detail::LocalPiece<T>& a, const detail::LocalMatrix<T>& b,
                        const detail::LocalPiece<T>& c, detail::SummationOrder order) const {
    detail::multiply_many_digits(threads, detail::Product<T>{alpha, a, {b.transposed()}, c, order});
    return true;
  }

  template <detail::Sliceable T>
  std::unique_ptr<const detail::PackedCopy> try_pack(const detail::LocalPiece<T>& a,
                                                     detail::Factor /*factor*/) const {
    return std::make_unique<detail::KeptSlices>(detail::bytes_of_packed_copy(a.entries));
  }
#endif
};

namespace detail {

template <>
inline constexpr bool takes_order<PackedKernels> = true;

/// Returns whether PackedKernels is tuned for this processor. If not, a vendor's BLAS is likely to be faster.
inline bool packed_kernels_are_tuned() {
#if defined(CATRSM_HAS_PACKED_ROUTINES) && defined(__x86_64__)
  return Avx2::is_supported();
#else
  return false;
#endif
}

}  // namespace detail
}  // namespace catrsm
