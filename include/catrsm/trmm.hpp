#pragma once

// The product of a triangle and a matrix.

#include <catrsm/detail/driver/either_side.hpp>
#include <catrsm/detail/driver/mistake_messages.hpp>
#include <catrsm/detail/driver/routines/trmm_routine.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/options.hpp>
#include <catrsm/packed_kernels.hpp>
#include <catrsm/report.hpp>

namespace catrsm {

/// Multiplies by a triangle in place. The order of the two matrices says on which side the triangle stands:
///
///     trmm(α, lower(A), B)     B := α·A·B
///     trmm(α, B, lower(A))     B := α·B·A
///
/// If α is 0, A is not read. A and B must be on the same grid, in any layouts, and all its ranks must make
/// the call. B must not overlap A, even in the half of A that is not read. `options` and `kernels` are as
/// for `trsm`.
///
/// Returns the plan that ran. Throws InvalidArgument or OutOfMemory on every rank, and then leaves B as it
/// was.
template <detail::LooksLikeMatrix X, detail::LooksLikeMatrix Y,
          Kernels<detail::ScalarOf<X, Y>> K = PackedKernels>
Report trmm(const detail::ScalarOf<X, Y>& alpha, X&& left, Y&& right, const Options& options = {},
            const K& kernels = {}) {
  return detail::call_on_either_side<detail::Trmm>(alpha, left, right, options, kernels);
}

/// Computes B := A·B or B := B·A. It is the call above with α = 1, and throws what that does.
template <detail::LooksLikeMatrix X, detail::LooksLikeMatrix Y,
          Kernels<detail::ScalarOf<X, Y>> K = PackedKernels>
Report trmm(X&& left, Y&& right, const Options& options = {}, const K& kernels = {}) {
  return detail::call_on_either_side<detail::Trmm>(detail::ScalarOf<X, Y>(1), left, right, options, kernels);
}

}  // namespace catrsm
