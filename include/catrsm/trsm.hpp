#pragma once

// The triangular solve with many right-hand sides.

#include <catrsm/detail/driver/either_side.hpp>
#include <catrsm/detail/driver/mistake_messages.hpp>
#include <catrsm/detail/driver/routines/trsm_routine.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/options.hpp>
#include <catrsm/packed_kernels.hpp>
#include <catrsm/report.hpp>

namespace catrsm {

/// Solves a triangular system in place. The order of the two matrices says on which side the triangle stands:
///
///     trsm(α, lower(A), B)     B := α·A⁻¹·B
///     trsm(α, B, lower(A))     B := α·B·A⁻¹
///
/// The triangle may be any made by `lower`, `upper` or `triangle`, or its `transpose` or `adjoint`. If α is
/// 0, A is not read. A and B must be on the same grid, in any layouts, and all its ranks must make the
/// call. B must not overlap A, even in the half of A that is not read. The planner chooses whatever
/// `options` leaves open, and `kernels` does each rank's own arithmetic.
///
/// Returns the plan that ran and the guard's verdict. Throws InvalidArgument for a bad view, size, grid or
/// option, SingularMatrix for a zero on A's diagonal, and OutOfMemory if no plan fits the workspace limit.
/// Each is thrown on every rank, and leaves B as it was.
template <detail::LooksLikeMatrix X, detail::LooksLikeMatrix Y,
          Kernels<detail::ScalarOf<X, Y>> K = PackedKernels>
Report trsm(const detail::ScalarOf<X, Y>& alpha, X&& left, Y&& right, const Options& options = {},
            const K& kernels = {}) {
  return detail::call_on_either_side<detail::Trsm>(alpha, left, right, options, kernels);
}

/// Computes B := A⁻¹·B or B := B·A⁻¹. It is the call above with α = 1, and throws what that does.
template <detail::LooksLikeMatrix X, detail::LooksLikeMatrix Y,
          Kernels<detail::ScalarOf<X, Y>> K = PackedKernels>
Report trsm(X&& left, Y&& right, const Options& options = {}, const K& kernels = {}) {
  return detail::call_on_either_side<detail::Trsm>(detail::ScalarOf<X, Y>(1), left, right, options, kernels);
}

}  // namespace catrsm
