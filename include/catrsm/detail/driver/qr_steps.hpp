#pragma once

// The products, solves and factorizations of Cholesky-QR, in each of its two layouts (plans/qr_plan.hpp). The
// two classes here have the same members. All the ranks of the call must call them, even those that hold
// nothing.

#include <catrsm/detail/algorithms/agreed_factor.hpp>
#include <catrsm/detail/algorithms/cholesky.hpp>
#include <catrsm/detail/algorithms/gram_factor.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/driver/step_runner.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/piece_product.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/detail/movement/allreduce.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/planning/qr_plans.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>

namespace catrsm::detail {

/// The steps if each rank has whole rows of Q, and a copy of the small matrices. Only sums need messages.
template <class T, class Context>
class ReplicatedQrSteps {
 public:
  explicit ReplicatedQrSteps(const Context& context) : context_(context) {}

  /// Computes G := Qᴴ·Q, for a lower triangle G that is zero on entry.
  void form_gram(const Distributed<T>& Q, const Distributed<T>& G) const {
    multiply_add_pieces(context_.local, T(1), {Q.adjoint().local}, Q.local, {G.local, G.structure});
    sum_over_layers(context_, G);
  }

  /// Does what `factor_gram` does. Each rank factors its own copy, and one vote then makes them all agree.
  GramOutcome factor(const Distributed<T>& G, const Distributed<T>& L, const ShiftRule& rule) const {
    const GramOutcome mine =
        factor_gram(G, L, rule, [&](const Distributed<T>& a) { return factor_own_copy(context_.local, a); });
    // The vote carries one number, whose lowest bit says whether this pass is the last.
    const Index agreed = agree_on_factor(context_, L, 2 * mine.positive_pivots + (mine.is_last_pass ? 1 : 0));
    return {.positive_pivots = agreed / 2, .is_last_pass = agreed % 2 == 1};
  }

  /// Computes R := U·R, for an upper triangle U, and an upper triangle R whose zeros are written out.
  void accumulate(const Distributed<T>& U, const Distributed<T>& R) const {
    // Strips of columns skip most of R's zeros, and so two thirds of the flops. Their width is a rule of
    // thumb.
    constexpr Index width = 64;
    for (const Range cols : blocks_of(R.local.cols(), width)) {
      const Range rows{0, cols.end};
      apply_triangle<Action::multiply>(context_.local, U.local.block(rows, rows), U.structure,
                                       R.local.block(rows, cols));
    }
  }

  /// Computes Q := Q·L⁻ᴴ.
  void solve_on_right(const Distributed<T>& L, const Distributed<T>& Q) const {
    solve(L.conjugated(), Q.transposed());
  }

  /// Computes Z := L⁻¹·Z, for the probes of the test of rank.
  void solve_for_probes(const Distributed<T>& L, const Distributed<T>& Z) const { solve(L, Z); }

  /// Computes Y := A⁻¹·Y, for a triangle A and a small Y.
  void solve(const Distributed<T>& A, const Distributed<T>& Y) const {
    apply_triangle<Action::solve>(context_.local, A.local, A.structure, Y.local);
  }

  /// Computes Y := Qᴴ·B, for a small Y that is zero on entry.
  void project(const Distributed<T>& Q, const Distributed<T>& B, const Distributed<T>& Y) const {
    multiply_add(context_.local, T(1), Q.adjoint().local, B.local, Y.local);
    sum_over_layers(context_, Y);
  }

  /// Computes X += α·Q·Y, for a small Y and a tall X.
  void combine(const T& alpha, const Distributed<T>& Q, const Distributed<T>& Y,
               const Distributed<T>& X) const {
    multiply_add(context_.local, alpha, Q.local, Y.local, X.local);
  }

 private:
  const Context& context_;
};

/// The same steps if all the matrices are distributed over the grid. Each has a plan of its own.
template <class T, class Context>
class GridQrSteps {
 public:
  GridQrSteps(StepRunner<T, Context>& runner, const GridQrPlans& plans) : runner_(runner), plans_(plans) {}

  void form_gram(const Distributed<T>& Q, const Distributed<T>& G) const {
    runner_.multiply_into_triangle(*plans_.form_gram, T(1), Q.adjoint(), Q, G);
  }

  GramOutcome factor(const Distributed<T>& G, const Distributed<T>& L, const ShiftRule& rule) const {
    return factor_gram(G, L, rule,
                       [&](const Distributed<T>& a) { return runner_.factor(*plans_.factor, a); });
  }

  void accumulate(const Distributed<T>& U, const Distributed<T>& R) const {
    runner_.multiply_by_triangle(*plans_.accumulate, U, R);
  }

  void solve_on_right(const Distributed<T>& L, const Distributed<T>& Q) const {
    // A solve takes its triangle on the left, so this is Qᵀ := conj(L)⁻¹·Qᵀ.
    runner_.solve(*plans_.solve_on_right, L.conjugated(), Q.transposed());
  }

  void solve_for_probes(const Distributed<T>& L, const Distributed<T>& Z) const {
    runner_.solve(*plans_.solve_for_probes, L, Z);
  }

  void solve(const Distributed<T>& A, const Distributed<T>& Y) const {
    runner_.solve(A.structure.kind == Structure::lower ? *plans_.solve_lower : *plans_.solve_upper, A, Y);
  }

  void project(const Distributed<T>& Q, const Distributed<T>& B, const Distributed<T>& Y) const {
    runner_.multiply(*plans_.project, T(1), Q.adjoint(), B, Y);
  }

  void combine(const T& alpha, const Distributed<T>& Q, const Distributed<T>& Y,
               const Distributed<T>& X) const {
    runner_.multiply(*plans_.combine, alpha, Q, Y, X);
  }

 private:
  StepRunner<T, Context>& runner_;
  const GridQrPlans& plans_;
};

/// Calls `algorithm(steps)` with the steps that suit the plans, for a Gram matrix of order n. The algorithm
/// returns its number of passes.
template <class T, class Context, class Algorithm>
QrReport run_with_qr_steps(const Context& context, const QrPlans& plans, const Options& options, Index n,
                           const Algorithm& algorithm) {
  StepRunner<T, Context> runner(context, options);
  const bool is_replicated = plans.plan.layout.is_replicated();
  const int passes = is_replicated ? algorithm(ReplicatedQrSteps<T, Context>(context))
                                   : algorithm(GridQrSteps<T, Context>(runner, plans.on_grid));
  return {{plans.summary(n, passes), runner.report().verdict, runner.report().growth}, passes, is_replicated};
}

}  // namespace catrsm::detail
