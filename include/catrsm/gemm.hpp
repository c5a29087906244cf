#pragma once

#include <catrsm/driver/arguments.hpp>
#include <catrsm/driver/multiply.hpp>
#include <catrsm/driver/report.hpp>
#include <catrsm/kernels/eigen_kernels.hpp>
#include <catrsm/matrix/matrix_view.hpp>

#include <optional>

namespace catrsm {
namespace detail {

template <class T, class A, class B, class C, class K>
Report gemm(const T& alpha, const A& a, const B& b, const std::optional<T>& beta, const C& c,
            const Options& options, const K& kernels) {
  Agreement agreement("gemm");
  check_operand(agreement, "C", c);
  check_input(agreement, "A", a, "C", c);
  check_input(agreement, "B", b, "C", c);
  agreement.require(a.rows() == c.rows() && a.cols() == b.rows() && b.cols() == c.cols(), "A is ", a.rows(),
                    " x ", a.cols(), " and B is ", b.rows(), " x ", b.cols(), ", but C is ", c.rows(), " x ",
                    c.cols());
  check_options(agreement, options, c);
  agreement.expect_alike(cancels_the_call(alpha));
  if (!settle(agreement, c.grid(), a.grid(), b.grid())) return {};
  const Report report = run_gemm(c.grid(), kernels, options, alpha, beta,
                                 {Access::entries(a), Access::entries(b), Access::entries(c)});
  return with_agreement(report, c.grid(), options);
}

}  // namespace detail

/// C := α·A·B + β·C. If α is 0, A and B are not read; if β is 0, C is not.
///
/// Collective over the grid, which all three share. Throws InvalidArgument or OutOfMemory on every rank,
/// and then leaves C as it was.
template <DistributedMatrix A, DistributedMatrix B, WritableMatrix C,
          Kernels<detail::ValueOf<C>> K = EigenKernels>
  requires MatrixLike<A, C> && MatrixLike<B, C>
Report gemm(const detail::ValueOf<C>& alpha, const A& a, const B& b, const detail::ValueOf<C>& beta, C&& c,
            const Options& options = {}, const K& kernels = {}) {
  return detail::gemm(alpha, a.view(), b.view(), std::optional(beta), c.view(), options, kernels);
}

/// C := A·B, whatever C held, and otherwise as above.
template <DistributedMatrix A, DistributedMatrix B, WritableMatrix C,
          Kernels<detail::ValueOf<C>> K = EigenKernels>
  requires MatrixLike<A, C> && MatrixLike<B, C>
Report gemm(const A& a, const B& b, C&& c, const Options& options = {}, const K& kernels = {}) {
  return detail::gemm(detail::ValueOf<C>(1), a.view(), b.view(), {}, c.view(), options, kernels);
}

}  // namespace catrsm
