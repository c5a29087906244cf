#pragma once

// The product of two general matrices.

#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/routines/gemm_routine.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/options.hpp>
#include <catrsm/packed_kernels.hpp>
#include <catrsm/report.hpp>

namespace catrsm {

/// Computes C := α·A·B + β·C. If α is 0, A and B are not read. If β is 0, C is not read.
///
/// A and B may be views made by `transpose` or `adjoint`. All three must be on the same grid, in any layouts,
/// and all its ranks must make the call. C must overlap neither A nor B. `options` and `kernels` are as for
/// `trsm`.
///
/// Returns the plan that ran. Throws InvalidArgument or OutOfMemory on every rank, and then leaves C as it
/// was.
template <DistributedMatrix A, DistributedMatrix B, WritableMatrix C,
          Kernels<detail::ValueOf<C>> K = PackedKernels>
  requires MatrixLike<A, C> && MatrixLike<B, C>
Report gemm(const detail::ValueOf<C>& alpha, const A& a, const B& b, const detail::ValueOf<C>& beta, C&& c,
            const Options& options = {}, const K& kernels = {}) {
  using T = detail::ValueOf<C>;
  return detail::call(detail::Gemm<T>{{}, alpha, &beta}, options, kernels, detail::Argument("A", a.view()),
                      detail::Argument("B", b.view()), detail::Argument("C", c.view()));
}

/// Computes C := A·B, whatever C held. It has the same rules as the call above, and throws what that does.
template <DistributedMatrix A, DistributedMatrix B, WritableMatrix C,
          Kernels<detail::ValueOf<C>> K = PackedKernels>
  requires MatrixLike<A, C> && MatrixLike<B, C>
Report gemm(const A& a, const B& b, C&& c, const Options& options = {}, const K& kernels = {}) {
  using T = detail::ValueOf<C>;
  return detail::call(detail::Gemm<T>{{}, T(1), nullptr}, options, kernels, detail::Argument("A", a.view()),
                      detail::Argument("B", b.view()), detail::Argument("C", c.view()));
}

}  // namespace catrsm
