#pragma once

// Triangles of distributed matrices. A triangle carries what the BLAS pass as UPLO, TRANS and DIAG:
//
//     lower(A)                     UPLO = 'L', TRANS = 'N', DIAG = 'N'
//     transpose(lower(A))          UPLO = 'L', TRANS = 'T', DIAG = 'N'
//     adjoint(upper(A))            UPLO = 'U', TRANS = 'C', DIAG = 'N'
//     upper(A, Diagonal::unit)     UPLO = 'U', TRANS = 'N', DIAG = 'U'

#include <catrsm/matrix_view.hpp>

namespace catrsm {

/// Says which triangle of a matrix is meant. The entries outside it are never read or written.
enum class Half {
  lower,  ///< The entries on and below the diagonal.
  upper   ///< The entries on and above the diagonal.
};

/// Says what the diagonal of a triangle is.
enum class Diagonal {
  stored,  ///< The diagonal is that of the matrix.
  unit     ///< The diagonal is taken to be all ones. That of the matrix is never read or written.
};

/// The lower or upper triangle of a square matrix. Like a view, it refers to the entries of the matrix.
///
/// Making one sends no message and throws nothing. If the matrix is not square, the first collective call
/// that is given the triangle throws InvalidArgument.
template <DistributedMatrix View>
struct Triangle {
  View matrix;                           ///< A view of the whole matrix.
  Half half = Half::lower;               ///< The triangle of it that is meant.
  Diagonal diagonal = Diagonal::stored;  ///< Whether the diagonal is stored, or is taken to be ones.

  // Clang warns of a copy assignment that has no copy constructor beside it, but a Triangle that declared a
  // constructor would not be an aggregate.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-copy"
  /// Makes this triangle refer to another, and copies no entries.
  Triangle& operator=(const Triangle&) & = default;
#pragma GCC diagnostic pop

  /// Refuses `lower(A) = lower(B)`, which would look like a copy of entries and do nothing.
  template <class to_copy_entries_call_redistribute>
  void operator=(to_copy_entries_call_redistribute&&) && = delete;
};

/// Returns the triangle of A that `half` names. It can be written if A can.
template <DistributedMatrix M>
Triangle<detail::ViewOf<M>> triangle(M&& a, Half half, Diagonal diagonal = Diagonal::stored) {
  return {a.view(), half, diagonal};
}

/// Returns the lower triangle of A. It can be written if A can.
template <DistributedMatrix M>
Triangle<detail::ViewOf<M>> lower(M&& a, Diagonal diagonal = Diagonal::stored) {
  return {a.view(), Half::lower, diagonal};
}

/// Returns the upper triangle of A. It can be written if A can.
template <DistributedMatrix M>
Triangle<detail::ViewOf<M>> upper(M&& a, Diagonal diagonal = Diagonal::stored) {
  return {a.view(), Half::upper, diagonal};
}

namespace detail {

/// Returns the half in which the transpose of a triangle lies.
constexpr Half opposite_half(Half half) { return half == Half::lower ? Half::upper : Half::lower; }

}  // namespace detail

/// Returns the transpose of a triangle, which is upper if the triangle is lower. No entry moves.
template <DistributedMatrix View>
Triangle<View> transpose(const Triangle<View>& a) {
  return {catrsm::transpose(a.matrix), detail::opposite_half(a.half), a.diagonal};
}

/// Returns the conjugate transpose of a triangle, which can only be read. No entry moves.
template <DistributedMatrix View>
Triangle<detail::ConstViewOf<View>> adjoint(const Triangle<View>& a) {
  return {catrsm::adjoint(a.matrix), detail::opposite_half(a.half), a.diagonal};
}

}  // namespace catrsm
