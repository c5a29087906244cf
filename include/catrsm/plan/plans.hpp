#pragma once

// The complete plan of each kind of call, with its fallback, checked against the workspace limit.

#include <catrsm/algorithms/options.hpp>
#include <catrsm/core/error.hpp>
#include <catrsm/plan/cache.hpp>
#include <catrsm/plan/invert.hpp>
#include <catrsm/plan/limit.hpp>
#include <catrsm/plan/multiply.hpp>
#include <catrsm/plan/solve.hpp>

#include <algorithm>
#include <memory>
#include <optional>

namespace catrsm::detail {

template <class T>
Inverses inverses_for(const Options& options) {
  if (!options.guard || is_exact<Actual<T>>) return Inverses::trusted;
  return Guardable<Actual<T>> ? Inverses::guarded : Inverses::forbidden;
}

struct TrsmPlans {
  SolvePlan first;
  std::optional<SolvePlan> fallback;  ///< if the guard may reject the first
  WorkspaceFit fit{};

  Amount seconds() const { return first.cost().seconds; }
};

inline std::shared_ptr<const TrsmPlans> plans_for_trsm(const CostModel& model, const SolveProblem& problem,
                                                       const Options& options) {
  const auto make = [&] {
    const Amount limit = workspace_limit(options, model.bytes(problem.a) + model.bytes(problem.b));
    TrsmPlans plans{plan_solve(model, problem, options, limit), {}};
    Amount needed = plans.first.cost().bytes;
    if (plans.first.algorithm == Algorithm::iterative && problem.inverses == Inverses::guarded) {
      plans.fallback = plan_fallback(model, problem, limit);
      needed = std::max(needed, plans.fallback->cost().bytes);
    }
    plans.fit = {limit, needed};
    return plans;
  };
  return cached({fingerprint(model), fingerprint(options), fingerprint(problem.a), fingerprint(problem.b),
                 static_cast<int>(problem.inverses), problem.prepared ? 1 : 0},
                make);
}

/// A prepared sweep, fitted to the B of one solve. Its fallback is a solve of its own.
inline std::shared_ptr<const TrsmPlans> plans_for_prepared(const CostModel& model,
                                                           const SolveProblem& problem,
                                                           const SolvePlan& prepared, Amount limit) {
  const auto make = [&] {
    TrsmPlans plans{with_panels(model, problem, prepared, limit), {}};
    plans.first.setup = {};
    Amount needed = plans.first.solve.bytes;
    if (prepared.algorithm == Algorithm::iterative && problem.inverses == Inverses::guarded) {
      plans.fallback = plan_fallback(model, {problem.a, problem.b}, limit - prepared.setup_bytes);
      needed = std::max(needed, plans.fallback->cost().bytes);
    }
    plans.fit = {limit, prepared.setup_bytes + needed};
    return plans;
  };
  const auto& [cube, block, column_block] = prepared.layout;
  return cached(
      {fingerprint(model), fingerprint(problem.a), fingerprint(problem.b), static_cast<int>(problem.inverses),
       Hash{}.add(limit, prepared.setup_bytes, prepared.algorithm, prepared.in_place).value(), cube.rows,
       cube.inner, cube.layers, block, prepared.block},
      make);
}

struct GemmPlans {
  ProductPlan product;
  bool transposed = false;  ///< as Cᵀ += Bᵀ·Aᵀ, so that it is B whose blocks can stay where they are
  WorkspaceFit fit{};

  Amount seconds() const { return product.cost.seconds; }

  Plan summary() const {
    return {Algorithm::automatic, product.layout.cube, product.depth, product.width, product.cost.costs()};
  }
};

inline std::shared_ptr<const GemmPlans> plans_for_product(const CostModel& model,
                                                          const ProductProblem& problem,
                                                          const Options& options) {
  const auto make = [&] {
    const auto& [a, b, c, triangular, copies_b] = problem;
    const Amount limit =
        workspace_limit(options, model.bytes(a) + model.bytes(b) + (copies_b ? 0 : model.bytes(c)));
    GemmPlans plans{plan_product(model, problem, limit, options.cube, options.block)};
    if (!triangular && !options.cube) {
      const ProductProblem flipped{
          b.transposed(), {a.transposed(), b.crossed}, {c.transposed(), c.crossed != b.crossed}};
      const ProductPlan other = plan_product(model, flipped, limit, {}, options.block);
      // The model takes every matrix for column-major, so it may credit a transpose with copies that it does
      // not save.
      const Estimate& first = plans.product.cost;
      const bool saves =
          other.cost.words < first.words || other.cost.messages < first.messages || first.bytes > limit;
      if (saves && model.prefers(other.cost, first, limit)) plans = {other, true};
    }
    plans.fit = {limit, plans.product.cost.bytes};
    return plans;
  };
  return cached({fingerprint(model), fingerprint(options), fingerprint(problem.a), fingerprint(problem.b),
                 fingerprint(problem.c), problem.triangular ? 1 : 0},
                make);
}

/// Inverting by solving for the columns of the identity, a panel at a time. A panel's diagonal block is
/// inverted in the same way, and by the same plans.
struct ColumnsPlan {
  /// Each panel skips the rows above it, and a few large ones take the fewest messages.
  static constexpr Index fewest_panels = 4;

  Index base = 1;  ///< the most rows that every rank inverts for itself
  Index width = 1;
  ProductPlan product{};
  SolvePlan solve{};
  Estimate cost{};

  Index width_for(Index size) const { return std::min(width, std::max(base, ceil_div(size, fewest_panels))); }
};

[[gnu::cold]] inline ColumnsPlan plan_columns(const CostModel& model, const Partition& a, Amount budget) {
  const Index size = a.rows.size();
  const int ranks = a.sides().ranks();
  const Amount a_panel_at_least = model.send(32 * ceil_log2(ranks), 0).seconds;
  ColumnsPlan plan{size, size};
  Estimate whole;
  for (;; plan.base = ceil_div(plan.base, 2)) {
    const Partition block = corner(a, plan.base, plan.base);
    whole = model.local_inverse(plan.base).holding(plan.base > 1 ? model.bytes(Amount(plan.base) * plan.base)
                                                                 : 0);
    if (ranks > 1) whole += model.replicate(block, CubeLayout{}.of_a(block), ranks, {ranks}, true, 0.5);
    if (plan.base == 1 || (whole.bytes <= budget && (ranks == 1 || whole.seconds <= a_panel_at_least))) break;
  }
  plan.solve.block = size;
  plan.cost = whole;
  if (plan.base == size) return plan;

  for (plan.width = plan.width_for(size);; plan.width = halved(plan.width, a.cols.period())) {
    const Partition panel = corner(a, size, plan.width);
    const Partition block = corner(a, plan.width, plan.width);
    const Amount held = model.bytes(panel) + model.bytes(block);
    plan.product = plan_product(model, {block.transposed(), {panel.transposed()}, {panel.transposed()}, true},
                                budget - held);
    plan.solve = plan_fallback(model, {a, {panel}}, budget - held);
    const Estimate each = (plan.product.cost + plan.solve.cost()).holding(held);
    plan.cost = Amount(ceil_div(size, plan.width)) / 2 * each +
                ceil_div(size, std::min(plan.base, plan.width)) * whole;
    if (plan.width <= 1 || plan.cost.bytes <= budget) return plan;
  }
}

struct TrtriPlans {
  Partition working;  ///< where A is inverted: where it lies, if that is block-cyclic
  std::optional<InversionPlan> recursion{};
  std::optional<ColumnsPlan> columns{};  ///< instead, or if the guard rejects the recursion's result
  WorkspaceFit fit{};

  Amount seconds() const {
    return recursion ? recursion->cost.seconds : columns.value_or(ColumnsPlan{}).cost.seconds;
  }
};

inline std::shared_ptr<const TrtriPlans> plans_for_trtri(const CostModel& model, const Partition& given,
                                                         Inverses inverses, const Options& options) {
  const auto make = [&] {
    const auto [rows, cols] = given.sides();
    const bool moves = own_block(given) != 0;
    const Partition a =
        moves ? CubeLayout{{rows, cols}, fine_block(given.rows.size(), std::max(rows, cols))}.of_a(given)
              : given;
    const Amount held = moves ? model.bytes(a) : 0;
    const Amount limit = workspace_limit(options, model.bytes(given)) - held;
    TrtriPlans plans{a};
    if (inverses != Inverses::forbidden && options.algorithm != Algorithm::substitution) {
      const Amount original = inverses == Inverses::guarded ? model.bytes(a) : 0;
      const Index base = options.inversion_block > 0 ? options.inversion_block : options.block;
      InversionPlan plan = plan_inversion(model, a, limit - original, base, options.cube);
      if (inverses == Inverses::guarded) {
        const Estimate check = plan.levels.empty() ? model.copy(entries(a)) : growth_cost(model, a);
        plan.cost = (plan.cost + check + model.send(ceil_log2(a.sides().ranks()), 0)).holding(original);
      }
      if (plan.cost.bytes <= limit || options.algorithm != Algorithm::automatic)
        plans.recursion = std::move(plan);
    }
    if (!plans.recursion || inverses == Inverses::guarded) plans.columns = plan_columns(model, a, limit);
    plans.fit = {limit + held, held + std::max({moves ? held + model.bytes(given) : 0,
                                                plans.recursion ? plans.recursion->cost.bytes : 0,
                                                plans.columns ? plans.columns->cost.bytes : 0})};
    return plans;
  };
  return cached({fingerprint(model), fingerprint(options), fingerprint(given), static_cast<int>(inverses)},
                make);
}

}  // namespace catrsm::detail
