#pragma once

// The paper's MM, which other files call the 3D product: C += α·A·B on a cube of ranks, for matrices that
// lie on a 2D grid. The paper calls A, B and C by the names L, X and B. A cube is its p₁ × p₁ × p₂ grid,
// except that all three sides may differ.
//
// The matrices start and end in any layouts on one grid. In between, rank (x, y, z) of the cube holds the
// pieces A[x, y] and B[y, z], and partial sums of C[x, z]. These three distributions are the cube's faces.
// A share is the part of a piece that one rank has before an allgather, or after a reduce-scatter. A move
// is any change of distribution.
//
//   1     View the grid as a cube.
//   2     Allgather A[x, y] along z.
//   3-4   Move B, so that the ranks (∘, y, z) each have a share of B[y, z].
//   5     Allgather B[y, z] along x.
//   6     sums[x, z] += α·A[x, y]·B[y, z]
//   7     Reduce-scatter sums[x, z] along y.
//   8     Move the shares of the sums to C's layout, and add them to C.
//
// The numbers are the paper's lines. Its two transposes, lines 3 and 4, are one move here. If A's layout
// does not fit the cube, line 2 starts with a move too.
//
// The paper takes each matrix whole. To bound the workspace, we run lines 2-8 for one panel of C's columns
// at a time, and within that, lines 2-6 for one panel of A's columns at a time. Line 6 of one panel then
// overlaps the messages of the next.

#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local_steps/deferred_product.hpp>
#include <catrsm/detail/local_steps/multiply_pieces.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/reduce.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Runs lines 2-8: C += α·A·B on the given faces, for `depth` columns of A at a time. A may be a triangle,
/// and with Into::triangle so may C. An operand that lies on its face already is not moved. With
/// SourceOfB::piece_of_a, lines 3-5 are skipped, because B[y, z] is the transpose or adjoint of A[x, y].
template <Into into = Into::whole, class T, class Context>
void multiply_on(const Context& context, const Faces& faces, Index depth, const T& alpha,
                 const Distributed<T>& a, const Distributed<T>& b, const Distributed<T>& c,
                 SourceOfB source_of_b = SourceOfB::messages);

/// Computes C += α·A·B, for matrices in any layouts on one grid.
template <Into into = Into::whole, class T, class Context>
void multiply_3d(const Context& context, const ProductPlan& plan, const T& alpha, const Distributed<T>& a,
                 const Distributed<T>& b, const Distributed<T>& c) {
  CATRSM_EXPECTS(a.rows() == c.rows() && a.cols() == b.rows() && b.cols() == c.cols());
  if (a.empty()) return;
  if (a.is_on_one_rank()) return multiply_pieces(context.local, alpha, a, b, c);

  const Distribution face_of_a = plan.layout.face_of(a.distribution);  // line 1
  for (const Range columns : blocks_of(c.cols(), plan.width)) {
    const Distributed<T> b_panel = b.block_of_cols(columns);
    const Distributed<T> c_panel = c.block_of_cols(columns);
    const Faces faces = Faces::around(face_of_a, plan.layout.distribute_columns(c_panel.distribution.cols));
    multiply_on<into>(context, faces, plan.depth, alpha, a, b_panel, c_panel, plan.source_of_b());
  }
}

/// Returns the columns of A that a step of `multiply_on` takes.
///
/// The last step's product has no messages to overlap, so it should be the cheapest. Hence the steps go
/// from right to left in an upper triangle, whose short columns are on the left.
template <class T>
Range columns_in_product_step(const Distributed<T>& a, Index depth, Index step) {
  const Index last_step = ceil_div(a.cols(), depth) - 1;
  CATRSM_EXPECTS(0 <= step && step <= last_step);
  const Index panel = a.structure.kind == Structure::upper ? last_step - step : step;
  return {panel * depth, std::min(a.cols(), panel * depth + depth)};
}

/// Returns B[y, z] as a view of A[x, y], where B is Aᵀ or Aᴴ and the plan says SourceOfB::piece_of_a.
template <class T>
Distributed<T> view_as_piece_of_b(const Distributed<T>& a_xy, const Distributed<T>& a,
                                  const Distributed<T>& b) {
  const bool b_is_adjoint = a.local.conjugated != b.local.conjugated;
  return b_is_adjoint ? a_xy.adjoint() : a_xy.transposed();
}

template <Into into, class T, class Context>
void multiply_on(const Context& context, const Faces& faces, Index depth, const T& alpha,
                 const Distributed<T>& a, const Distributed<T>& b, const Distributed<T>& c,
                 SourceOfB source_of_b) {
  CATRSM_EXPECTS(a.rows() == c.rows() && a.cols() == b.rows() && b.cols() == c.cols());
  CATRSM_EXPECTS(depth > 0);
  CATRSM_EXPECTS(into == Into::triangle || c.structure.kind == Structure::full || c.empty());
  const Index steps = ceil_div(a.cols(), depth);
  const Distributed<T> sums = partial_sums(c, faces.c).with_structure(c.structure);
  Lookahead previous_product;
  const Context overlapping = steps > 1 ? context.during(previous_product) : context;

  for (Index step = 0; step < steps; ++step) {
    const Range inner = columns_in_product_step(a, depth, step);
    const Faces step_faces = faces.block({0, a.rows()}, inner);

    // Line 2: allgather along z.
    const Distributed<T> a_xy = replicate(overlapping, a.block_of_cols(inner), step_faces.a);

    // Lines 3-5: move, and allgather along x.
    const Distributed<T> b_yz = source_of_b == SourceOfB::messages
                                    ? replicate(overlapping, b.block_of_rows(inner), step_faces.b)
                                    : view_as_piece_of_b(a_xy, a, b);

    // Line 6: multiply. If another step follows, the product is done during that step's messages.
    previous_product.finish();
    if (step + 1 < steps) {
      defer_product(previous_product, context.local, alpha, a_xy, b_yz, sums);
    } else {
      multiply_pieces(context.local, alpha, a_xy, b_yz, sums);
    }
  }

  // Lines 7-8: reduce-scatter along y, and move.
  if constexpr (into == Into::triangle) {
    reduce_triangle(context, sums, c);
  } else {
    reduce(context, sums, c);
  }
}

}  // namespace catrsm::detail
