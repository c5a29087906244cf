#pragma once

// The solution X of A·X ≈ B, from the factorization of cholesky_qr.hpp. Its last solve with the tall Q is
// left out, and L is applied to a small matrix instead.
//
// If A has at least as many rows as columns, then A·D⁻¹ = (Q·L⁻ᴴ)·R. Let E scale the columns of B by powers
// of two. The best fit is
//
//     X = D⁻¹·R⁻¹·Y·E,   where Y = L⁻¹·Qᴴ·B·E⁻¹.
//
// Y has the rounding errors of the Gram matrix, magnified by the square of Q's condition number. One step of
// iterative refinement removes them, as in the corrected seminormal equations. So the passes can stop at a
// lower threshold (gram_factor.hpp), which often saves one.
//
// If A is wide, it is its transpose that is factored: Aᵀ·D⁻¹ = (Q·L⁻ᴴ)·R. The solution of least norm is
//
//     X = conj(Q)·L⁻ᵀ·R⁻ᵀ·D⁻¹·B.
//
// Ranks may round differently, and their solutions of an ill-conditioned system must not be mixed. So if the
// small matrices are replicated, only layer 0 solves with them.

#include <catrsm/detail/algorithms/cholesky_qr.hpp>
#include <catrsm/detail/algorithms/column_scaling.hpp>
#include <catrsm/detail/algorithms/gram_factor.hpp>
#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/powers_of_two.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/detail/plans/qr_plan.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// Returns panels that cover the columns. The last one overlaps the one before, so that one plan suits them
/// all.
inline List<Range> panels_of_equal_width(Index cols, Index width) {
  List<Range> panels = blocks_of(cols, width);
  panels.back().begin = cols - width;
  return panels;
}

/// Sets X to minimize ‖A·X − B‖ in each column, for an A that is not wide. `of_tall` and `of_small` are the
/// distributions of temporaries that are as wide as B.
template <class T, class Context, class Steps>
void best_fit(const Context& context, const Steps& steps, const ImplicitQr<T>& qr,
              const Distribution& of_tall, const Distribution& of_small, const Distributed<T>& B,
              const Distributed<T>& X) {
  const ColumnScales E = column_scales(context, B);
  const Distributed<T> residual = copy_on(context, B, of_tall);
  divide_columns(residual, E);

  const Distributed<T> L = qr.L.layer(0);

  // Returns L⁻¹·Qᴴ·residual, which is the residual's part in the span of A, in the basis Q·L⁻ᴴ.
  const auto coordinates_of_residual = [&] {
    const Distributed<T> sums = Distributed<T>::zeros(of_small, MemoryOrder::by_columns);
    steps.project(qr.Q, residual, sums);
    steps.solve(L, sums.layer(0));
    return sums.layer(0);
  };
  const Distributed<T> Y = coordinates_of_residual();

  // Refine Y. The scope frees Z.
  {
    const Distributed<T> Z = copy_on(context, Y, Y.distribution);
    steps.solve(L.adjoint(), Z);                                                     // Z = L⁻ᴴ·Y
    steps.combine(minus_one<T>(), qr.Q, replicate(context, Z, of_small), residual);  // residual −= Q·Z
  }
  copy_local_overlap(coordinates_of_residual(), Y, Combine::add);

  steps.solve(qr.R, Y);  // Y := R⁻¹·Y
  // The two scales are applied at once, since either alone might overflow.
  transform_stored(Y, [&](const auto& entry, Index i, Index j) {
    return times_power_of_two(entry, E.exponents[j] - qr.D.exponents[i]);
  });
  detail::move(context, Y, X);
}

/// Sets X to the solution of A·X = B that has the least norm, for a wide A. The arguments are as above.
template <class T, class Context, class Steps>
void least_norm(const Context& context, const Steps& steps, const ImplicitQr<T>& qr,
                const Distribution& of_tall, const Distribution& of_small, const Distributed<T>& B,
                const Distributed<T>& X) {
  const Distributed<T> Y = copy_on(context, B, {of_small, of_small.rank_map.layer(0)});
  divide_columns(Y.transposed(), qr.D);        // Y = D⁻¹·B
  steps.solve(qr.R.transposed(), Y);           // Y := R⁻ᵀ·Y
  steps.solve(qr.L.layer(0).transposed(), Y);  // Y := L⁻ᵀ·Y

  const Distributed<T> product = Distributed<T>::zeros(of_tall, MemoryOrder::by_columns);
  steps.combine(T(1), qr.Q.conjugated(), replicate(context, Y, of_small), product);
  detail::move(context, product, X);
}

/// Returns the matrix that is factored: A itself, or its transpose if A is wide.
template <class T>
Distributed<T> as_tall(const Distributed<T>& A) {
  return A.rows() >= A.cols() ? A : A.transposed();
}

/// Sets X, and may overwrite A. Returns the number of passes.
template <class T, class Context, class Steps>
int fit_by_cholesky_qr(const Context& context, const QrPlan& plan, const Steps& steps,
                       const Distributed<T>& A, const Distributed<T>& B, const Distributed<T>& X) {
  const bool is_wide = A.rows() < A.cols();
  const Distributed<T> tall = as_tall(A);
  const ImplicitQr<T> qr = is_wide ? implicit_qr(context, plan, steps, tall, QrUse::explicit_q, "row")
                                   : implicit_qr(context, plan, steps, tall, QrUse::in_refinement);

  const Distribution of_tall{plan.layout.of_tall(tall.distribution, plan.panel_width), qr.Q.rank_map()};
  const Distribution of_small{plan.layout.of_small(tall.distribution, plan.panel_width), qr.L.rank_map()};
  for (const Range panel : panels_of_equal_width(B.cols(), plan.panel_width)) {
    if (is_wide) {
      least_norm(context, steps, qr, of_tall, of_small, B.block_of_cols(panel), X.block_of_cols(panel));
    } else {
      best_fit(context, steps, qr, of_tall, of_small, B.block_of_cols(panel), X.block_of_cols(panel));
    }
  }
  return qr.passes;
}

}  // namespace catrsm::detail
