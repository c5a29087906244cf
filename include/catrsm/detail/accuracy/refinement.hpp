#pragma once

// One step of iterative refinement within a diagonal block D of an iterative solve:
//
//     X := D⁻¹·B
//     R := B − D·X
//     X += D⁻¹·R
//
// The last line is lines 4 and 5 of It-Inv-TRSM, with R in the place of B. So only the first two are here.

#include <catrsm/detail/accuracy/check_result.hpp>
#include <catrsm/detail/algorithms/multiply_3d.hpp>
#include <catrsm/detail/algorithms/steps.hpp>
#include <catrsm/detail/algorithms/sweep.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/precision.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/index.hpp>
#include <catrsm/verdict.hpp>

namespace catrsm::detail {

/// Adds D⁻¹·B to X, which comes as zeros, and returns R. `faces` are those of D, and `inverse` lies
/// transposed on them. D is fetched only when it is needed.
template <class T, class Context>
Distributed<T> residual_of_first_approximation(const Context& context, const Step& step, const Faces& faces,
                                               const StepBlocks<T>& diagonal_blocks,
                                               const Distributed<T>& inverse, const Distributed<T>& B,
                                               const Distributed<T>& X) {
  const Index size = step.S.size();
  CATRSM_EXPECTS(inverse.rows() == size && B.rows() == size && X.rows() == size);
  multiply_on(context, faces.reversed(), size, T(1), inverse, B, X);
  Distributed<T> R = B.uninitialized_on(faces.c.scattered_by_cols());
  copy_local_overlap(B, R);
  const Distributed<T> D = diagonal_blocks.fetch(context, step);
  multiply_on(context, faces, size, minus_one<T>(), D, X, R);
  return R;
}

/// Returns whether refinement is likely to save an answer with this residual ratio g. It takes a relative
/// residual of g·ε to about (g·ε)², which is at most ε if g²·ε ≤ 1. The test takes `epsilon` for ε, which
/// is twice the unit roundoff.
template <class T>
bool is_worth_refining([[maybe_unused]] double residual_ratio) {
  if constexpr (Guardable<T>) {
    // An Amount rounds alike on every rank, so all decide alike.
    const Amount g = Amount::of(residual_ratio);
    return verdict_on(residual_ratio) == Verdict::rejected && g * g * Amount::of(epsilon<T>()) <= 1;
  }
  return false;
}

}  // namespace catrsm::detail
