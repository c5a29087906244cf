#pragma once

// What trsm and trmm have in common: they overwrite a matrix B with α·f(A)·B or α·B·f(A), for a triangle A.
// Here f(A) is A⁻¹ for trsm, and A itself for trmm.
//
// The algorithms know only a triangle on the left. One on the right is brought there by transposing both
// operands, since (B·f(A))ᵀ = f(Aᵀ)·Bᵀ. A transpose is a view, so that moves nothing.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/driver/argument_checks.hpp>
#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/mistake_messages.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/routine.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>
#include <catrsm/triangle.hpp>

#include <type_traits>
#include <utility>

namespace catrsm::detail {

template <class A, class B>
concept TriangleAndMatrix = AnyTriangle<A> && WritableMatrix<B> && MatrixLike<WholeOf<A>, B>;

template <class X, class Otherwise>
struct ScalarOr : std::type_identity<Otherwise> {};
template <DistributedMatrix X, class Otherwise>
struct ScalarOr<X, Otherwise> : std::type_identity<ValueOf<X>> {};

/// The scalar of whichever argument is a matrix. It is double if neither is, so that even a mistaken call
/// gets as far as the sentence that explains the mistake.
template <class X, class Y>
using ScalarOf = typename ScalarOr<X, typename ScalarOr<Y, double>::type>::type;

/// The side of B on which the user put the triangle.
enum class TriangleSide { left, right };

/// The base of a routine that overwrites B with α·f(A)·B.
template <class T>
struct TriangleRoutine : Routine {
  const T& alpha;
  TriangleSide side = TriangleSide::left;  ///< Only error messages need this.

  bool alpha_is_zero() const { return allows_quick_return(alpha); }
  bool ignores_singular_triangle() const { return equals_zero(alpha); }
  void scale(const Distributed<T>& b) const { detail::scale(b.local, alpha); }

  void check(Agreement& agreement, const Operands<T, 2>& operands) const {
    const auto& [a, b] = operands;
    check_square(agreement, a);
    agreement.require(a.cols() == b.rows(), "A is ", a.rows(), " x ", a.cols(), ", but B has ", b.rows(),
                      side == TriangleSide::right ? " columns" : " rows");
  }

  /// Computes B := α·A⁻¹·B, where `solve()` computes B := A⁻¹·B.
  ///
  /// B is scaled first, so that a small α can prevent an overflow. But an α that only compares equal to 0
  /// (see core/scaling.hpp) is applied last, so that it can wipe out a NaN from A.
  template <class Solve>
  Report scale_and_solve(const Distributed<T>& b, const Solve& solve) const {
    const bool scales_last = equals_zero(alpha);
    if (!scales_last) scale(b);
    const Report report = solve();
    if (scales_last) scale(b);
    return report;
  }
};

/// Calls the TriangleRoutine R. One of `x` and `y` should be the triangle, and the other B.
template <template <class> class R, class T, class X, class Y, class Kernels>
Report call_on_either_side(const T& alpha, X& x, Y& y, const Options& options, const Kernels& kernels) {
  const auto call_on_the_left = [&](const auto& a, const auto& b, TriangleSide side) {
    return call(R<T>{{{}, alpha, side}}, options, kernels, Argument("A", a.matrix.view(), structure_of(a)),
                Argument("B", b));
  };
  if constexpr (TriangleAndMatrix<X, Y>) {
    return call_on_the_left(x, y.view(), TriangleSide::left);
  } else if constexpr (TriangleAndMatrix<Y, X>) {
    return call_on_the_left(catrsm::transpose(std::as_const(y)), catrsm::transpose(x), TriangleSide::right);
  } else {
    // The call is a mistake. This makes the compiler say which, in one sentence.
    constexpr bool is_on_the_right = AnyTriangle<Y> && !AnyTriangle<X>;
    using A = std::conditional_t<is_on_the_right, Y, X>;
    using B = std::conditional_t<is_on_the_right, X, Y>;
    return Explained<Report, first_mistake<InTriangle<A>, Out<B>>(), A, B>{};
  }
}

}  // namespace catrsm::detail
