#pragma once

#include <catrsm/driver/arguments.hpp>
#include <catrsm/driver/mistakes.hpp>
#include <catrsm/driver/report.hpp>
#include <catrsm/driver/solve.hpp>
#include <catrsm/kernels/eigen_kernels.hpp>
#include <catrsm/matrix/triangle.hpp>

namespace catrsm {
namespace detail {

template <class T, class ViewA, class ViewB, class K>
Report trsm(Side side, const T& alpha, const Triangle<ViewA>& a, const ViewB& b, const Options& options,
            const K& kernels) {
  Agreement agreement("trsm");
  check_triangle_and_b(agreement, side, a, b);
  check_options(agreement, options, b);
  agreement.expect_alike(cancels_the_call(alpha));
  if (!cancels_the_call(alpha)) check_diagonal(agreement, a);
  if (!settle(agreement, b.grid(), a.matrix.grid())) return {};
  const Report report = run_trsm(b.grid(), kernels, options, alpha, {entries_of(a), Access::entries(b)});
  return with_agreement(report, b.grid(), options);
}

}  // namespace detail

/// B := α·A⁻¹·B. If α is 0, A is not read.
///
/// Collective over the grid, which A and B share. Throws InvalidArgument, SingularMatrix or OutOfMemory on
/// every rank, and then leaves B as it was.
template <DistributedMatrix View, WritableMatrix M, Kernels<detail::ValueOf<M>> K = EigenKernels>
  requires MatrixLike<View, M>
Report trsm(const detail::ValueOf<M>& alpha, const Triangle<View>& a, M&& b, const Options& options = {},
            const K& kernels = {}) {
  return detail::trsm(detail::Side::left, alpha, a, b.view(), options, kernels);
}

/// B := α·B·A⁻¹, and otherwise as above.
template <DistributedMatrix View, WritableMatrix M, Kernels<detail::ValueOf<M>> K = EigenKernels>
  requires MatrixLike<View, M>
Report trsm(const detail::ValueOf<M>& alpha, M&& b, const Triangle<View>& a, const Options& options = {},
            const K& kernels = {}) {
  return detail::trsm(detail::Side::right, alpha, catrsm::transpose(a), catrsm::transpose(b), options,
                      kernels);
}

/// B := A⁻¹·B, and otherwise as above.
template <DistributedMatrix View, WritableMatrix M, Kernels<detail::ValueOf<M>> K = EigenKernels>
  requires MatrixLike<View, M>
Report trsm(const Triangle<View>& a, M&& b, const Options& options = {}, const K& kernels = {}) {
  return catrsm::trsm(detail::ValueOf<M>(1), a, b, options, kernels);
}

/// B := B·A⁻¹, and otherwise as above.
template <DistributedMatrix View, WritableMatrix M, Kernels<detail::ValueOf<M>> K = EigenKernels>
  requires MatrixLike<View, M>
Report trsm(M&& b, const Triangle<View>& a, const Options& options = {}, const K& kernels = {}) {
  return catrsm::trsm(detail::ValueOf<M>(1), b, a, options, kernels);
}

// These two only explain why a call does not compile.
template <class X, detail::Mistaken<X> Y, class... K>
Report trsm(X&&, Y&&, const Options& = {}, const K&...) {
  return detail::Mistake<X, Y>::report();
}
template <class Alpha, class X, detail::Mistaken<X> Y, class... K>
Report trsm(const Alpha&, X&&, Y&&, const Options& = {}, const K&...) {
  return detail::Mistake<X, Y>::report();
}

}  // namespace catrsm
