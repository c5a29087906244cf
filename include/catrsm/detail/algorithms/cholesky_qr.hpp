#pragma once

// The QR factorization of an m × n matrix A with m ≥ n, by the shifted Cholesky-QR of Fukaya, Kannan,
// Nakatsukasa, Yamamoto and Yanagisawa ("Shifted Cholesky QR for computing the QR factorization of
// ill-conditioned matrices", 2020). They take three passes. We take as many as the Gram matrices show to be
// needed.
//
//   1   Q := A·D⁻¹ and R := I, where D scales the columns by powers of two.
//   2   Repeat these lines, which make one pass:
//   3       G := Qᴴ·Q
//   4       L·Lᴴ := G if Q is well conditioned, and then this pass is the last. If not, L·Lᴴ := G + a shift.
//   5       R := Lᴴ·R
//   6       Stop with an error if R shows that a column of A is dependent.
//   7       Q := Q·L⁻ᴴ
//   8   R := R·D
//
// Each pass keeps A·D⁻¹ = Q·R to within rounding errors, because the solve of line 7 is backward stable. Only
// turning its guard off can spoil that.
//
// The matrices lie as plans/qr_plan.hpp says. The products, solves and factorizations are done by `steps`,
// which is a ReplicatedQrSteps or a GridQrSteps (driver/qr_steps.hpp). If G is replicated, then only layer 0
// keeps R.

#include <catrsm/detail/algorithms/column_scaling.hpp>
#include <catrsm/detail/algorithms/gram_factor.hpp>
#include <catrsm/detail/algorithms/rank_test.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/powers_of_two.hpp>
#include <catrsm/detail/core/precision.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/detail/movement/whole_diagonal.hpp>
#include <catrsm/detail/plans/qr_plan.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <utility>
#include <vector>

namespace catrsm::detail {

/// A dry run has no entries to decide by. It takes this many passes, as most matrices of real problems do.
inline constexpr int usual_passes = 2;

/// A shifted pass multiplies the least eigenvalue of G by about 1/s, and it starts above ε². So doubles need
/// up to about four passes, and this limit is reached only if s is near 1.
inline constexpr int most_passes = 16;

/// The factorization A·D⁻¹ = (Q·L⁻ᴴ)·R, as it stands before line 7 of the last pass. A fit never needs that
/// line.
template <class T>
struct ImplicitQr {
  ColumnScales D;
  Distributed<T> Q;  ///< This is well conditioned, but not yet orthonormal.
  Distributed<T> L;  ///< This is the Cholesky factor of Qᴴ·Q.
  Distributed<T> R;
  int passes = 0;
};

/// Copies a tall matrix to another distribution, in strips of rows that bound the buffers of the move.
template <class T, class Context>
void move_in_strips(const Context& context, Index height, const Distributed<T>& from,
                    const Distributed<T>& to) {
  for (const Range rows : blocks_of(from.rows(), height))
    detail::move(context, from.block_of_rows(rows), to.block_of_rows(rows));
}

/// Runs lines 1-7, and stops before line 7 of the last pass. It overwrites A if the layout is in place.
///
/// Throws NotFinite or RankDeficient on every rank. In their messages, `noun` is the word for a column of A.
template <class T, class Context, class Steps>
ImplicitQr<T> implicit_qr(const Context& context, const QrPlan& plan, const Steps& steps,
                          const Distributed<T>& A, QrUse use, const char* noun = "column") {
  CATRSM_EXPECTS(A.rows() >= A.cols() && !A.empty());
  const QrLayout& layout = plan.layout;
  const RankMap small_ranks = layout.ranks_of_small(A.rank_map());
  const Distribution of_gram{layout.of_gram(A.distribution), small_ranks};
  const Distribution of_r = Distribution{of_gram, small_ranks.layer(0)}.transposed();
  const Distribution of_probes{layout.of_small_by_rows(A.distribution, rank_probes), small_ranks.layer(0)};
  constexpr MemoryOrder order = MemoryOrder::by_columns;

  Index epsilon_exponent = 0;
  if constexpr (!is_dry<T> && !is_exact<T>) epsilon_exponent = exponent_of_epsilon<T>();
  const ShiftRule rule = shift_rule(use, epsilon_exponent, A.rows());

  // Line 1.
  ColumnScales D = column_scales(context, A);
  if (D.first_not_finite) throw NotFinite(*D.first_not_finite, noun);
  Distributed<T> Q = A;
  if (!layout.is_in_place(A.distribution)) {
    Q = A.uninitialized_on({layout.of_q(A.distribution), layout.ranks_of_tall(A.rank_map())});
    move_in_strips(context, plan.strip_height, A, Q);
  }
  divide_columns(Q, D);

  const Distributed<T> L = Distributed<T>::allocate(of_gram, order).with_structure({Structure::lower});
  // The zeros below R's diagonal are written out, since line 5 multiplies it as a full matrix.
  const Distributed<T> full_r = Distributed<T>::zeros(of_r, order);
  const Distributed<T> R = full_r.with_structure({Structure::upper});
  std::vector<T> squared_lengths;

  for (int pass = 1; pass <= most_passes; ++pass) {
    // Lines 3-4. The scope frees G.
    GramOutcome outcome{};
    {
      const Distributed<T> G = Distributed<T>::zeros(of_gram, order).with_structure(L.structure);
      steps.form_gram(Q, G);
      if (pass == 1) squared_lengths = whole_diagonal(context, G.layer(0));
      outcome = steps.factor(G, L, rule);
    }
    if (outcome.positive_pivots < A.cols()) throw RankDeficient(outcome.positive_pivots, noun);

    // Lines 5-6. The first pass needs no test: it is either shifted, or has found A to be well conditioned.
    if (pass == 1) {
      copy_local_overlap(L.adjoint(), R);
    } else {
      steps.accumulate(L.layer(0).adjoint(), full_r);
      // The solve may overflow if there is a dependent column.
      const QuietArithmetic quiet;
      const Distributed<T> Z = Distributed<T>::zeros(of_probes, order);
      set_rank_probes(Z, squared_lengths, epsilon_exponent);
      steps.solve_for_probes(R.adjoint(), Z);
      if (const auto column = first_dependent_column(context, Z)) throw RankDeficient(*column, noun);
    }

    if (is_dry<T> ? pass == usual_passes : outcome.is_last_pass) return {std::move(D), Q, L, R, pass};
    steps.solve_on_right(L, Q);  // line 7
  }
  throw Error(text("the scalar has too few digits to make vectors of ", A.rows(), " entries orthogonal"));
}

/// Overwrites A with Q, and sets the upper triangle R. Returns the number of passes.
template <class T, class Context, class Steps>
int cholesky_qr(const Context& context, const QrPlan& plan, const Steps& steps, const Distributed<T>& A,
                const Distributed<T>& R) {
  const ImplicitQr<T> qr = implicit_qr(context, plan, steps, A, QrUse::explicit_q);

  steps.solve_on_right(qr.L, qr.Q);  // line 7
  if (!plan.layout.is_in_place(A.distribution)) move_in_strips(context, plan.strip_height, qr.Q, A);

  transform_stored(qr.R, [&](const auto& entry, Index, Index j) {
    return times_power_of_two(entry, qr.D.exponents[j]);  // line 8
  });
  detail::move(context, qr.R, R);
  return qr.passes;
}

}  // namespace catrsm::detail
