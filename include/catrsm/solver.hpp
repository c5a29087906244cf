#pragma once

#include <catrsm/detail/accuracy/check_result.hpp>
#include <catrsm/detail/accuracy/guarded_solve.hpp>
#include <catrsm/detail/algorithms/iterative_trsm.hpp>
#include <catrsm/detail/algorithms/substitution_trsm.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/driver/arguments.hpp>
#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/mistakes.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/triangle_and_b.hpp>
#include <catrsm/detail/matrix/checks.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/eigen_kernels.hpp>
#include <catrsm/grid.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/mistakes.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>
#include <catrsm/scalar.hpp>
#include <catrsm/triangle.hpp>

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

namespace catrsm {
namespace detail {

/// What copies of a Solver share.
template <class T, class G>
struct Prepared {
  Triangle<MatrixView<const T, G>> a;
  Index serial = 0;
  Report report{};
  SolvePlan plan{};
  Amount limit = 0;
  std::optional<IterativeTrsm<T>> iterative{};
  std::optional<SubstitutionTrsm<T>> substitution{};

  Argument<T, G> argument() const { return {"A", a.matrix, structure_of(a)}; }
};

template <class T, class G>
struct Prepare : Routine {
  static constexpr const char* name = "Solver";
  static constexpr bool may_narrow = false;
  Index width;
  Prepared<T, G>& made;

  void check(Agreement& agreement, const Operands<T, 1>& operands) const {
    check_square(agreement, operands[0]);
    agreement.require(width >= 0, "the width is ", width, ", but cannot be negative");
    agreement.expect_alike(width);
    check_diagonal(agreement, operands[0]);
  }

  auto plan(const CostModel& model, const Options& options, const Operands<T, 1>& operands) const {
    const Partition& a = operands[0].distribution;
    const Operand expected{
        {a.rows, IndexDistribution(std::max<Index>(width, 1), a.cols.parts(), a.cols.block())}};
    return plans_for_trsm(model, {a, expected, inverses_for<T>(options), true}, options);
  }

  Report run(const auto& context, const TrsmPlans& plans, const Options& options,
             const Operands<T, 1>& operands) const {
    const Distributed<T> a = copy_on(context, operands[0], operands[0].distribution);
    made.a.matrix = Access::make<MatrixView<const T, G>>(made.a.matrix.grid(), a, "");
    made.limit = plans.fit.limit;
    const bool inverts = plans.first.algorithm == Algorithm::iterative;
    CheckResult check{verdict_unseen<T>(options, inverts)};
    if (inverts) made.iterative.emplace(context, plans.first, a);
    if (made.iterative && plans.fallback) check = made.iterative->try_out(context, plans.first);
    if (is_refusal(check.verdict)) made.iterative.reset();
    made.plan = made.iterative ? plans.first : plans.fallback.value_or(plans.first);
    if (!made.iterative) made.substitution.emplace(context, made.plan, a);
    return made.report = {made.plan.summary(), check.verdict, check.residual_ratio};
  }
};

template <class T, class G>
struct SolvePrepared : TriangleRoutine<T> {
  static constexpr const char* name = "solve";
  static constexpr bool may_narrow = false;
  const Prepared<T, G>& prepared;

  void check(Agreement& agreement, const Operands<T, 2>& operands) const {
    TriangleRoutine<T>::check(agreement, operands);
    agreement.expect_alike(prepared.serial);
  }

  auto plan(const CostModel& model, const Options& options, const Operands<T, 2>& operands) const {
    const auto& [a, b] = operands;
    const Amount limit = workspace_limit(
        options, model.bytes(max_local_entries(a.distribution) + max_local_entries(b.distribution)));
    return plans_for_prepared(model, {a.distribution, operand_beside(a, b), inverses_for<T>(options), true},
                              prepared.plan, std::max(prepared.limit, limit));
  }

  Report run(const auto& context, const TrsmPlans& plans, const Options& /*options*/,
             const Operands<T, 2>& operands) const {
    const Distributed<T>& a = operands[0];
    const Distributed<T>& b = operands[1];
    return this->scale_and_solve(b, [&] {
      CheckResult check{prepared.report.verdict, prepared.substitution ? prepared.report.growth : 0};
      List<Range> unsolved;
      if (prepared.substitution) prepared.substitution->solve(context, plans.first, b);
      if (prepared.iterative) unsolved = prepared.iterative->solve(context, plans.first, b, check);
      return solve_the_rest(context, plans, a, b, unsolved, check);
    });
  }
};

}  // namespace detail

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
      : kernels_(std::move(kernels)), options_(options) {
    auto prepared = std::make_shared<detail::Prepared<T, G>>(
        detail::Prepared<T, G>{{a.matrix.view(), a.half, a.diagonal}});
    detail::call(detail::Prepare<T, G>{{}, width, *prepared}, options, kernels_, prepared->argument());
    const G& grid = prepared->a.matrix.grid();
    if (grid.my_row() >= 0)
      prepared->serial = detail::new_serial(grid.communicator(), detail::Access::state(grid).sorted_ranks);
    prepared_ = std::move(prepared);
  }

  /// The plan, and the guard's verdict on a trial solve. It checks each later one too.
  const Report& report() const { return prepared_->report; }

  /// B := α·A⁻¹·B. None of A moves, unless the verdict comes back worse than that of `report`.
  ///
  /// Collective over the grid. Throws InvalidArgument or OutOfMemory on every rank, with B as it was.
  template <WritableMatrix M>
    requires MatrixLike<M, MatrixView<T, G>>
  Report solve(const T& alpha, M&& b) const {
    return detail::call(detail::SolvePrepared<T, G>{{{}, alpha}, *prepared_}, options_, kernels_,
                        prepared_->argument(), detail::Argument("B", b.view()));
  }

  /// B := A⁻¹·B, and otherwise as above.
  template <WritableMatrix M>
    requires MatrixLike<M, MatrixView<T, G>>
  Report solve(M&& b) const {
    return solve(T(1), b);
  }

  // These only explain a mistake.
  template <class A, class... Rest,
            class Why = detail::Misuse<detail::InTriangle<A>, detail::In<MatrixView<T, G>>>>
  Solver(const A&, Index, const Options& = {}, const Rest&...) {
    [[maybe_unused]] const Why explained;
  }
  template <detail::MatrixOrTriangle A>
  explicit Solver(const A&) {
    [[maybe_unused]] const detail::Explained<Report, detail::Mistake::no_width, A> explained;
  }
  template <detail::MatrixOrTriangle A>
  Solver(const A&, Index, detail::MisplacedKernels) {
    [[maybe_unused]] const detail::Explained<Report, detail::Mistake::no_options, A> explained;
  }
  template <class B>
  detail::Misuse<detail::Out<B>, detail::In<MatrixView<T, G>>> solve(B&&) const;
  template <class B>
  detail::Misuse<detail::Out<B>, detail::In<MatrixView<T, G>>> solve(const T&, B&&) const;

 private:
  K kernels_;
  Options options_;
  std::shared_ptr<const detail::Prepared<T, G>> prepared_;
};

template <detail::MatrixOrTriangle A>
Solver(const A&, Index = 0, const Options& = {})
    -> Solver<detail::EntryOf<A>, detail::GridOf<detail::WholeOf<A>>>;
template <detail::MatrixOrTriangle A>
Solver(const A&, Index, detail::MisplacedKernels)
    -> Solver<detail::EntryOf<A>, detail::GridOf<detail::WholeOf<A>>>;
template <detail::MatrixOrTriangle A, Kernels<detail::EntryOf<A>> K>
Solver(const A&, Index, const Options&, K)
    -> Solver<detail::EntryOf<A>, detail::GridOf<detail::WholeOf<A>>, K>;

}  // namespace catrsm
