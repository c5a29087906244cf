// What trsm and trmm have in common: a triangle A, and a matrix B on either side of it.
#pragma once

#include <catrsm/add.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/driver/arguments.hpp>
#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/mistakes.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/matrix/checks.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/mistakes.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>
#include <catrsm/triangle.hpp>

#include <type_traits>
#include <utility>

namespace catrsm::detail {

template <class A, class B>
concept TriangleAndB = AnyTriangle<A> && WritableMatrix<B> && MatrixLike<WholeOf<A>, B>;

template <class X, class Otherwise>
struct ScalarIn : std::type_identity<Otherwise> {};
template <DistributedMatrix X, class Otherwise>
struct ScalarIn<X, Otherwise> : std::type_identity<ValueOf<X>> {};

/// The scalar of a call, even of a mistaken one.
template <class X, class Y>
using ScalarOf = typename ScalarIn<X, typename ScalarIn<Y, double>::type>::type;

/// A routine that overwrites B with α·f(A)·B.
template <class T>
struct TriangleRoutine : Routine {
  const T& alpha;
  bool from_the_right = false;  ///< before both were transposed, to bring A to the left

  bool alpha_is_zero() const { return cancels_the_call(alpha); }
  bool ignores_singular_triangle() const { return equals_zero(alpha); }
  void scale(const Distributed<T>& b) const { detail::scale(b.local, alpha); }

  /// B := α·A⁻¹·B, where `solve()` does B := A⁻¹·B. Scaling first keeps a small α from coming too late to
  /// prevent an overflow. But an α that equals 0 comes last, so that it can wipe out a NaN from A.
  template <class Solve>
  Report scale_and_solve(const Distributed<T>& b, const Solve& solve) const {
    const bool scales_last = equals_zero(alpha);
    if (!scales_last) scale(b);
    const Report report = solve();
    if (scales_last) scale(b);
    return report;
  }

  void check(Agreement& agreement, const Operands<T, 2>& operands) const {
    const auto& [a, b] = operands;
    check_square(agreement, a);
    agreement.require(a.cols() == b.rows(), "A is ", a.rows(), " x ", a.cols(), ", but B has ", b.rows(),
                      from_the_right ? " columns" : " rows");
  }
};

/// Calls such a routine, with the triangle on either side of B.
template <template <class> class R, class T, class X, class Y, class Kernels>
Report call_on_either_side(const T& alpha, X& x, Y& y, const Options& options, const Kernels& kernels) {
  const auto on_the_left = [&](const auto& a, const auto& b, bool from_the_right) {
    return call(R<T>{{{}, alpha, from_the_right}}, options, kernels,
                Argument("A", a.matrix.view(), structure_of(a)), Argument("B", b));
  };
  if constexpr (TriangleAndB<X, Y>) {
    return on_the_left(x, y.view(), false);
  } else if constexpr (TriangleAndB<Y, X>) {
    return on_the_left(catrsm::transpose(std::as_const(y)), catrsm::transpose(x), true);
  } else {
    constexpr bool is_on_the_right = AnyTriangle<Y> && !AnyTriangle<X>;
    using A = std::conditional_t<is_on_the_right, Y, X>;
    using B = std::conditional_t<is_on_the_right, X, Y>;
    return Explained<Report, first_mistake<InTriangle<A>, Out<B>>(), A, B>{};
  }
}

}  // namespace catrsm::detail
