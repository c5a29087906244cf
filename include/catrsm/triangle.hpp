#pragma once

#include <catrsm/detail/local/structure.hpp>
#include <catrsm/matrix_view.hpp>

#include <utility>

namespace catrsm {

/// Which triangle of a matrix is meant. The other is never read or written.
enum class Half { lower, upper };

/// A unit diagonal is taken as ones, and is never read or written.
enum class Diagonal { stored, unit };

/// A triangle of a square matrix. Making one sends no message and throws nothing.
template <DistributedMatrix View>
struct Triangle {
  View matrix;
  Half half = Half::lower;
  Diagonal diagonal = Diagonal::stored;

  // As for a view. An aggregate cannot declare the constructor that clang would like to see beside these.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-copy"
  Triangle& operator=(const Triangle&) & = default;
#pragma GCC diagnostic pop
  template <class to_copy_entries_call_redistribute>
  void operator=(to_copy_entries_call_redistribute&&) && = delete;
};

/// The triangle of A that `half` names.
template <DistributedMatrix M>
Triangle<detail::ViewOf<M>> triangle(M&& a, Half half, Diagonal diagonal = Diagonal::stored) {
  return {a.view(), half, diagonal};
}

/// The lower triangle of A.
template <DistributedMatrix M>
Triangle<detail::ViewOf<M>> lower(M&& a, Diagonal diagonal = Diagonal::stored) {
  return {a.view(), Half::lower, diagonal};
}

/// The upper triangle of A.
template <DistributedMatrix M>
Triangle<detail::ViewOf<M>> upper(M&& a, Diagonal diagonal = Diagonal::stored) {
  return {a.view(), Half::upper, diagonal};
}

/// A view of a triangle's transpose: that of a lower one is upper.
template <DistributedMatrix View>
Triangle<View> transpose(const Triangle<View>& a) {
  return {catrsm::transpose(a.matrix), a.half == Half::lower ? Half::upper : Half::lower, a.diagonal};
}

/// A view of a triangle's conjugate transpose, for reading.
template <DistributedMatrix View>
Triangle<detail::ConstViewOf<View>> adjoint(const Triangle<View>& a) {
  return {catrsm::adjoint(a.matrix), catrsm::transpose(a).half, a.diagonal};
}

namespace detail {

template <class X>
concept AnyTriangle = requires(X& x) { x.half, x.matrix.view(); };

template <class X>
concept MatrixOrTriangle = DistributedMatrix<X> || AnyTriangle<X>;

/// A view of the whole matrix, even of a triangle.
template <MatrixOrTriangle X>
auto whole_of(X& a) {
  if constexpr (AnyTriangle<X>) {
    return a.matrix.view();
  } else {
    return a.view();
  }
}

template <class X>
using WholeOf = decltype(whole_of(std::declval<X&>()));

template <class X>
using EntryOf = ValueOf<WholeOf<X>>;

template <class X>
concept WritableMatrixOrTriangle = MatrixOrTriangle<X> && WritableMatrix<WholeOf<X>>;

template <MatrixOrTriangle X>
Structure structure_of([[maybe_unused]] const X& a) {
  if constexpr (AnyTriangle<X>) {
    return {a.half == Half::lower ? Structure::lower : Structure::upper, a.diagonal == Diagonal::unit};
  } else {
    return {};
  }
}

}  // namespace detail
}  // namespace catrsm
