#pragma once

#include <catrsm/driver/arguments.hpp>
#include <catrsm/driver/mistakes.hpp>
#include <catrsm/driver/multiply.hpp>
#include <catrsm/driver/report.hpp>
#include <catrsm/kernels/eigen_kernels.hpp>
#include <catrsm/matrix/triangle.hpp>

namespace catrsm {
namespace detail {

template <class T, class ViewA, class ViewB, class K>
Report trmm(Side side, const T& alpha, const Triangle<ViewA>& a, const ViewB& b, const Options& options,
            const K& kernels) {
  Agreement agreement("trmm");
  check_triangle_and_b(agreement, side, a, b);
  check_options(agreement, options, b);
  agreement.expect_alike(cancels_the_call(alpha));
  if (!settle(agreement, b.grid(), a.matrix.grid())) return {};
  const Report report = run_trmm(b.grid(), kernels, options, alpha, {entries_of(a), Access::entries(b)});
  return with_agreement(report, b.grid(), options);
}

}  // namespace detail

/// B := α·A·B. If α is 0, A is not read.
///
/// Collective over the grid, which A and B share. Throws InvalidArgument or OutOfMemory on every rank, and
/// then leaves B as it was.
template <DistributedMatrix View, WritableMatrix M, Kernels<detail::ValueOf<M>> K = EigenKernels>
  requires MatrixLike<View, M>
Report trmm(const detail::ValueOf<M>& alpha, const Triangle<View>& a, M&& b, const Options& options = {},
            const K& kernels = {}) {
  return detail::trmm(detail::Side::left, alpha, a, b.view(), options, kernels);
}

/// B := α·B·A, and otherwise as above.
template <DistributedMatrix View, WritableMatrix M, Kernels<detail::ValueOf<M>> K = EigenKernels>
  requires MatrixLike<View, M>
Report trmm(const detail::ValueOf<M>& alpha, M&& b, const Triangle<View>& a, const Options& options = {},
            const K& kernels = {}) {
  return detail::trmm(detail::Side::right, alpha, catrsm::transpose(a), catrsm::transpose(b), options,
                      kernels);
}

/// B := A·B, and otherwise as above.
template <DistributedMatrix View, WritableMatrix M, Kernels<detail::ValueOf<M>> K = EigenKernels>
  requires MatrixLike<View, M>
Report trmm(const Triangle<View>& a, M&& b, const Options& options = {}, const K& kernels = {}) {
  return catrsm::trmm(detail::ValueOf<M>(1), a, b, options, kernels);
}

/// B := B·A, and otherwise as above.
template <DistributedMatrix View, WritableMatrix M, Kernels<detail::ValueOf<M>> K = EigenKernels>
  requires MatrixLike<View, M>
Report trmm(M&& b, const Triangle<View>& a, const Options& options = {}, const K& kernels = {}) {
  return catrsm::trmm(detail::ValueOf<M>(1), b, a, options, kernels);
}

// These two only explain why a call does not compile.
template <class X, detail::Mistaken<X> Y, class... K>
Report trmm(X&&, Y&&, const Options& = {}, const K&...) {
  return detail::Mistake<X, Y>::report();
}
template <class Alpha, class X, detail::Mistaken<X> Y, class... K>
Report trmm(const Alpha&, X&&, Y&&, const Options& = {}, const K&...) {
  return detail::Mistake<X, Y>::report();
}

}  // namespace catrsm
