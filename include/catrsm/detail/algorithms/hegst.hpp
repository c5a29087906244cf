#pragma once

// LAPACK's hegst, which overwrites the lower triangle of a Hermitian A with that of C = L⁻¹·A·L⁻ᴴ.
//
// This is LAPACK's blocked method, but with blocks so large that each line is a planned solve or product on
// the whole grid. L and A stay where the caller has them. In each step, index 1 stands for a diagonal block,
// and index 2 for the rows and columns after it.
//
//     for each diagonal block:
//     1       C₁₁ := L₁₁⁻¹·A₁₁·L₁₁⁻ᴴ                 two solves
//     2       A₂₁ := A₂₁·L₁₁⁻ᴴ                       solve
//     3       Y := −½·L₂₁·C₁₁                        product
//     4       A₂₁ += Y
//     5       A₂₂ −= A₂₁·L₂₁ᴴ + L₂₁·A₂₁ᴴ             two products, into a triangle
//     6       A₂₁ += Y
//     7       C₂₁ := L₂₂⁻¹·A₂₁                       solve
//
// Adding half of −L₂₁·C₁₁ before line 5 makes that one update also add L₂₁·C₁₁·L₂₁ᴴ, which saves a product.
//
// The solves must be guarded and the products planned, which is the driver's business. So it passes in
// a StepRunner, as `planned`: `planned.solve(plans, L, B)` is B := L⁻¹·B, and `planned.multiply(plans, α, A,
// B, C)` and `planned.multiply_into_triangle` are C += α·A·B.

#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/hermitian.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/packing.hpp>

namespace catrsm::detail {

/// Line 1. The two solves work on both triangles of A₁₁. Rounding leaves their result not quite Hermitian,
/// and only the mean of its two triangles has a small residual.
template <class T, class Context, class Planned, class SolvePlans>
void reduce_diagonal_block(const Context& context, Planned& planned, const SolvePlans& plans,
                           const Distributed<T>& L11, const Distributed<T>& A11) {
  Distributed<T> C = full_hermitian(context, A11);
  planned.solve(plans, L11, C);                         // C = L₁₁⁻¹·A₁₁
  C = copy_on(context, C.adjoint(), A11.distribution);  // C = A₁₁·L₁₁⁻ᴴ
  planned.solve(plans, L11, C);                         // C = L₁₁⁻¹·A₁₁·L₁₁⁻ᴴ

  // A₁₁ := ½·C + ½·Cᴴ
  detail::scale(C.local, half<T>());
  copy_local_overlap(C.with_structure(A11.structure), A11);
  detail::move(context, C.adjoint().with_structure(A11.structure), A11, Combine::add);
}

/// Computes A := L⁻¹·A·L⁻ᴴ, for two lower triangles. Each of the `steps` is a HegstStep, with the rows of its
/// diagonal block and the plans of its lines.
template <class T, class Context, class Planned, class Steps>
void blocked_hegst(const Context& context, Planned& planned, const Steps& steps, const Distributed<T>& L,
                   const Distributed<T>& A) {
  CATRSM_EXPECTS(L.rows() == A.rows() && L.structure.kind == Structure::lower &&
                 A.structure.kind == Structure::lower);
  for (const auto& step : steps) {
    const Range first = step.rows;
    const Range second{first.end, A.rows()};
    const Distributed<T> L11 = L.diagonal_block(first);
    const Distributed<T> A11 = A.diagonal_block(first);
    reduce_diagonal_block(context, planned, *step.c11, L11, A11);  // line 1
    if (second.empty()) break;

    const Distributed<T> L21 = L.block(second, first);
    const Distributed<T> A21 = A.block(second, first);
    const Distributed<T> A22 = A.diagonal_block(second);
    // A solve takes its triangle on the left, so this is A₂₁ᵀ := conj(L₁₁)⁻¹·A₂₁ᵀ.
    planned.solve(*step.a21_by_l11, L11.conjugated(), A21.transposed());  // line 2
    {
      const T minus_half = T(0) - half<T>();
      const Distributed<T> Y = A21.zeros_on(A21.distribution);
      planned.multiply(*step.y, minus_half, L21, full_hermitian(context, A11), Y);              // line 3
      copy_local_overlap(Y, A21, Combine::add);                                                 // line 4
      planned.multiply_into_triangle(*step.a21_l21h, minus_one<T>(), A21, L21.adjoint(), A22);  // line 5
      planned.multiply_into_triangle(*step.l21_a21h, minus_one<T>(), L21, A21.adjoint(), A22);
      copy_local_overlap(Y, A21, Combine::add);  // line 6
    }
    planned.solve(*step.c21, L.diagonal_block(second), A21);  // line 7
  }
}

}  // namespace catrsm::detail
