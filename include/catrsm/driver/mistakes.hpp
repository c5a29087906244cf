#pragma once

#include <catrsm/driver/report.hpp>
#include <catrsm/matrix/matrix_view.hpp>

// The likeliest mistakes in a call of trsm or trmm, each explained in a line and not in a page of candidates.

#include <type_traits>

namespace catrsm::detail {

template <class X>
concept AnyTriangle = requires(X& x) { x.half, x.matrix.view(); };

/// Whatever might be passed for a matrix, such as one of Eigen's.
template <class X>
concept MatrixOrTriangle = AnyTriangle<X> || requires(X& x) { x.rows(), x.cols(); };

template <class A>
using MatrixOf = decltype(std::remove_cvref_t<A>::matrix);

template <class A, class B>
concept TriangleAndB = AnyTriangle<A> && WritableMatrix<B> && MatrixLike<MatrixOf<A>, B>;

template <class X, class Y>
concept Mistaken = MatrixOrTriangle<X> && MatrixOrTriangle<Y> && !TriangleAndB<X, Y> && !TriangleAndB<Y, X>;

template <class X, class Y>
struct Mistake {
  using A = std::conditional_t<AnyTriangle<Y>, Y, X>;
  using B = std::conditional_t<AnyTriangle<Y>, X, Y>;
  static constexpr bool has_triangle = AnyTriangle<A>;
  static constexpr bool b_is_distributed = !has_triangle || DistributedMatrix<B>;
  static constexpr bool b_is_writable = !has_triangle || !b_is_distributed || WritableMatrix<B>;
  static constexpr bool types_agree = !(has_triangle && b_is_distributed && b_is_writable);

  static_assert(has_triangle, "say which triangle of A is meant: pass lower(A) or upper(A)");
  static_assert(b_is_distributed, "B must be a Matrix or a MatrixView: see scatter, generate and view");
  static_assert(b_is_writable, "B is overwritten, so it cannot be const");
  static_assert(types_agree, "A and B must have the same scalar and the same type of grid");

  static Report report() { return {}; }
};

}  // namespace catrsm::detail
