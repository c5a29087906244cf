#pragma once

#include <catrsm/driver/arguments.hpp>
#include <catrsm/driver/report.hpp>
#include <catrsm/driver/solve.hpp>
#include <catrsm/kernels/eigen_kernels.hpp>
#include <catrsm/matrix/triangle.hpp>

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

namespace catrsm {

/// A triangle that has been replicated once, with its blocks inverted if the plan says so, for many solves.
/// It keeps its own copy, so the original may change or go. Copies of a Solver share that, and it counts as
/// workspace.
///
/// For B := B·A⁻¹, prepare `transpose(A)` and solve `transpose(B)`.
template <Scalar T, AnyGrid G, Kernels<T> K = EigenKernels>
class Solver {
 public:
  /// Plans for `width` right-hand sides at a time; any other number is as right, if less fast. A recursion
  /// would move A in each solve, so Algorithm::recursive gives Algorithm::substitution.
  ///
  /// Collective over the grid. Throws InvalidArgument, SingularMatrix or OutOfMemory on every rank.
  template <MatrixLike<MatrixView<T, G>> View>
  Solver(const Triangle<View>& a, Index width, const Options& options = {}, K kernels = {})
      : grid_(a.matrix.grid()), kernels_(std::move(kernels)), options_(options), size_(a.matrix.rows()) {
    detail::Agreement agreement("Solver");
    detail::check_operand(agreement, "A", a.matrix);
    detail::check_square(agreement, a);
    detail::check_options(agreement, options, a.matrix);
    agreement.require(width >= 0, "the width is ", width, ", but cannot be negative");
    agreement.expect_alike(width);
    detail::check_diagonal(agreement, a);
    if (!detail::settle(agreement, grid_)) return;
    serial_ = detail::new_serial(
        grid_.communicator(), Group(detail::Access::state(grid_).sorted_ranks, grid_.communicator().rank()));
    if (size_ > 0) prepare(detail::entries_of(a), std::max<Index>(width, 1));
  }

  /// The plan, and the guard's verdict on the inverses.
  const Report& report() const { return report_; }

  /// B := α·A⁻¹·B. None of A moves, unless the verdict comes back as Verdict::out_of_range.
  ///
  /// Collective over the grid. Throws InvalidArgument or OutOfMemory on every rank, and then leaves B as it
  /// was.
  template <WritableMatrix M>
    requires MatrixLike<M, MatrixView<T, G>>
  Report solve(const T& alpha, M&& b) const {
    detail::Agreement agreement("solve");
    detail::check_operand(agreement, "B", b.view());
    detail::check_same_grid(agreement, "A", grid_, "B", b.grid());
    agreement.require(b.rows() == size_, "A is ", size_, " x ", size_, ", but B has ", b.rows(), " rows");
    agreement.expect_alike(serial_, detail::cancels_the_call(alpha));
    if (!detail::settle(agreement, grid_, b.grid())) return {};
    return detail::with_agreement(run(alpha, detail::Access::entries(b.view())), grid_, options_);
  }

  /// B := A⁻¹·B, and otherwise as above.
  template <WritableMatrix M>
    requires MatrixLike<M, MatrixView<T, G>>
  Report solve(M&& b) const {
    return solve(T(1), b);
  }

 private:
  struct Prepared {
    detail::Distributed<T> a;
    detail::SolvePlan plan;
    detail::Amount limit;
    std::optional<detail::IterativeTrsm<T>> iterative{};
    std::optional<detail::SubstitutionTrsm<T>> substitution{};
  };

  detail::CostModel model() const { return detail::CostModel::of<T>(options_.machine); }

  detail::SolveProblem problem(const detail::Distributed<T>& a, const detail::Operand& b) const {
    return {a.distribution, b, detail::inverses_for<T>(options_), true};
  }

  void prepare(const detail::Distributed<T>& a, Index width) {
    const detail::Distribution& where = a.distribution;
    const detail::Operand expected{{where.rows, detail::Axis(width, where.cols.parts(), where.cols.block())}};
    const auto plans = detail::plans_for_trsm(model(), problem(a, expected), options_);
    const auto engine = detail::engine_of(grid_, kernels_, plans->fit.spare(), a.shape);
    Prepared made{
        detail::copy_on(engine.net, a, where), plans->first,
        detail::workspace_limit(options_, piece_bytes(model(), where) + piece_bytes(model(), expected))};
    const bool inverts = made.plan.algorithm == Algorithm::iterative;
    report_.verdict = detail::verdict_unseen<T>(options_, inverts);
    if (inverts) made.iterative = detail::try_inverting(engine, *plans, made.a, report_);
    if (!made.iterative) {
      made.plan = plans->fallback.value_or(made.plan);
      made.substitution.emplace(engine.net, made.plan, made.a);
    }
    report_.plan = made.plan.summary();
    prepared_ = std::make_shared<const Prepared>(std::move(made));
  }

  Report run(const T& alpha, const detail::Distributed<T>& b) const {
    if (b.empty() || detail::cancels_the_call(alpha)) {
      detail::scale(b.local, alpha);
      return {};
    }
    const auto& [a, prepared_plan, limit, iterative, substitution] = *prepared_;
    const detail::Amount share = piece_bytes(model(), a.distribution) + piece_bytes(model(), b.distribution);
    const auto plans =
        detail::plans_for_prepared(model(), problem(a, detail::operand_beside(a, b)), prepared_plan,
                                   std::max(limit, detail::workspace_limit(options_, share)));
    const auto engine = detail::engine_of(grid_, kernels_, plans->fit.spare(), a.shape);
    Report report{plans->first.summary(), report_.verdict, report_.growth};
    detail::scale(b.local, alpha);
    if (substitution) substitution->solve(engine, plans->first, b);
    if (iterative) detail::fall_back(engine, *plans, a, b, iterative->solve(engine, plans->first, b), report);
    return report;
  }

  G grid_;
  K kernels_;
  Options options_;
  Index size_;
  Index serial_ = 0;
  Report report_;
  std::shared_ptr<const Prepared> prepared_;
};

template <DistributedMatrix View>
Solver(const Triangle<View>&, Index, const Options& = {})
    -> Solver<detail::ValueOf<View>, detail::GridOf<View>>;
template <DistributedMatrix View, Kernels<detail::ValueOf<View>> K>
Solver(const Triangle<View>&, Index, const Options&, K)
    -> Solver<detail::ValueOf<View>, detail::GridOf<View>, K>;

}  // namespace catrsm
