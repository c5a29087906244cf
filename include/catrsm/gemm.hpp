#pragma once

#include <catrsm/driver/arguments.hpp>
#include <catrsm/driver/multiply.hpp>
#include <catrsm/driver/report.hpp>
#include <catrsm/kernels/eigen_kernels.hpp>
#include <catrsm/layout/matrix_view.hpp>

namespace catrsm {

/// C := α·A·B + β·C. If α is 0, A and B are not read; if β is 0, C is not.
///
/// Collective over the grid, which all three share. Throws InvalidArgument or OutOfMemory on every rank,
/// and then leaves C as it was.
template <DistributedMatrix A, DistributedMatrix B, WritableMatrix C,
          Kernels<detail::ValueOf<C>> K = EigenKernels>
  requires MatrixLike<A, C> && MatrixLike<B, C>
Report gemm(const detail::ValueOf<C>& alpha, const A& a, const B& b, const detail::ValueOf<C>& beta, C&& c,
            const Options& options = {}, const K& kernels = {}) {
  using detail::Access;
  detail::Agreement agreement("gemm");
  detail::check_operand(agreement, "C", c.view());
  detail::check_input(agreement, "A", a.view(), "C", c.view());
  detail::check_input(agreement, "B", b.view(), "C", c.view());
  agreement.require(a.rows() == c.rows() && a.cols() == b.rows() && b.cols() == c.cols(), "A is ", a.rows(),
                    " x ", a.cols(), " and B is ", b.rows(), " x ", b.cols(), ", but C is ", c.rows(), " x ",
                    c.cols());
  detail::check_options(agreement, options, c);
  agreement.expect_alike(static_cast<bool>(alpha == detail::ValueOf<C>(0)));
  if (!detail::settle(agreement, c.grid(), a.grid(), b.grid())) return {};
  const Report report =
      detail::run_gemm(c.grid(), kernels, options, alpha, beta,
                       {Access::entries(a.view()), Access::entries(b.view()), Access::entries(c.view())});
  return detail::with_agreement(report, c.grid(), options);
}

/// C := A·B, and otherwise as above.
template <DistributedMatrix A, DistributedMatrix B, WritableMatrix C,
          Kernels<detail::ValueOf<C>> K = EigenKernels>
  requires MatrixLike<A, C> && MatrixLike<B, C>
Report gemm(const A& a, const B& b, C&& c, const Options& options = {}, const K& kernels = {}) {
  return catrsm::gemm(detail::ValueOf<C>(1), a, b, detail::ValueOf<C>(0), c, options, kernels);
}

}  // namespace catrsm
