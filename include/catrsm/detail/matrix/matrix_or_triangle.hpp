#pragma once

// One way to handle an argument that may be either a whole matrix or a Triangle, as those of `norm`, `add`
// and `copy` may. `whole_of` gives the matrix, and `structure_of` says which of its entries are meant.

#include <catrsm/detail/local/structure.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/triangle.hpp>

#include <utility>

namespace catrsm::detail {

/// A Triangle of any type of view.
template <class X>
concept AnyTriangle = requires(X& x) {
  x.half;
  x.matrix.view();
};

/// A Matrix, a MatrixView or a Triangle.
template <class X>
concept MatrixOrTriangle = DistributedMatrix<X> || AnyTriangle<X>;

/// Returns a view of a matrix, or of the whole matrix of which a triangle is a half.
template <MatrixOrTriangle X>
auto whole_of(X& a) {
  if constexpr (AnyTriangle<X>) {
    return a.matrix.view();
  } else {
    return a.view();
  }
}

/// The type of view that `whole_of` returns.
template <class X>
using WholeOf = decltype(whole_of(std::declval<X&>()));

/// The scalar of a matrix or a triangle, without const.
template <class X>
using EntryOf = ValueOf<WholeOf<X>>;

/// A matrix or a triangle that a call may overwrite.
template <class X>
concept WritableMatrixOrTriangle = MatrixOrTriangle<X> && WritableMatrix<WholeOf<X>>;

/// Returns which entries of `whole_of(a)` are meant.
template <MatrixOrTriangle X>
Structure structure_of([[maybe_unused]] const X& a) {
  if constexpr (AnyTriangle<X>) {
    return {.kind = a.half == Half::lower ? Structure::lower : Structure::upper,
            .unit = a.diagonal == Diagonal::unit};
  } else {
    return {.kind = Structure::full};
  }
}

}  // namespace catrsm::detail
