#pragma once

#include <catrsm/algorithms/invert/guarded.hpp>
#include <catrsm/plan/cache.hpp>
#include <catrsm/plan/columns.hpp>

// The complete plan of each kind of call, with its fallback, checked against the workspace limit.

#include <optional>

namespace catrsm::detail {

struct TrsmPlans {
  SolvePlan first;
  std::optional<SolvePlan> fallback;  ///< if the guard may reject the first
  WorkspaceFit fit{};

  Amount seconds() const { return first.cost().seconds; }
};

inline Hash key_of(const SolveProblem& problem) {
  return Hash{}.add(problem.a.hash(), problem.b.hash(), problem.b.crossed, problem.inverses,
                    problem.prepared);
}

/// The first plan, and the fallback if it needs one, which runs while `held` bytes are.
inline TrsmPlans with_fallback(const CostModel& model, const SolveProblem& problem, const SolvePlan& first,
                               Amount limit, Amount held = 0) {
  TrsmPlans plans{first, {}};
  plans.fit.include(first.cost());
  if (first.algorithm != Algorithm::iterative || problem.inverses != Inverses::guarded) return plans;
  const Estimate fallback = plans.fallback.emplace(plan_fallback(model, problem, limit - held)).cost();
  plans.fit.include(fallback, held);
  // A refined sweep takes half as long again. If it fails too, the call should take at most twice the
  // fallback.
  if (first.cost().seconds + 1.5 * first.solve.seconds <= fallback.seconds) plans.first.may_refine = true;
  return plans;
}

inline std::shared_ptr<const TrsmPlans> plans_for_trsm(const CostModel& prices, const SolveProblem& problem,
                                                       const Options& options) {
  const Amount share = prices.bytes(entries(problem.a) + entries(problem.b));
  return cached(key_of(problem).add(fingerprint(options)), prices, workspace_limit(options, share),
                [&](const CostModel& model, Amount limit) {
                  SolvePlan first = plan_solve(model, problem, options, limit);
                  first.may_refine = options.algorithm == Algorithm::iterative;
                  return with_fallback(model, problem, first, limit);
                });
}

/// A prepared sweep, fitted to the B of one solve. Its fallback is a solve of its own.
inline std::shared_ptr<const TrsmPlans> plans_for_prepared(const CostModel& prices,
                                                           const SolveProblem& problem,
                                                           const SolvePlan& prepared, Amount most_bytes) {
  const auto& [cube, block, column_block] = prepared.layout;
  const Hash key = key_of(problem).add(prepared.setup.held, prepared.algorithm, prepared.in_place, cube.rows,
                                       cube.inner, cube.layers, block, prepared.block, prepared.may_refine,
                                       prepared.guard() ? prepared.guard()->layout.cube.rows : 0);
  return cached(key, prices, most_bytes, [&](const CostModel& model, Amount limit) {
    SolvePlan first = with_panels(model, problem, prepared, limit);
    first.setup.cost = {};
    return with_fallback(model, {problem.a, problem.b, problem.inverses}, first, limit, prepared.setup.held);
  });
}

struct ProductPlans {
  ProductPlan product;
  bool transposed = false;  ///< as Cᵀ += Bᵀ·Aᵀ, so that it is B whose blocks can stay where they are
  WorkspaceFit fit{};

  Amount seconds() const { return product.cost.seconds; }
};

inline std::shared_ptr<const ProductPlans> plans_for_product(const CostModel& prices,
                                                             const ProductProblem& problem,
                                                             const Options& options) {
  const Partition& a = problem.a;
  const Operand& b = problem.b;
  const Operand& c = problem.c;
  const Hash key = Hash{}.add(fingerprint(options), a.hash(), b.hash(), b.crossed, c.hash(), c.crossed,
                              problem.triangular, problem.into, problem.mirrored);
  const Amount share =
      prices.bytes(entries(a) + (problem.mirrored ? 0 : entries(b)) + (problem.copies_b ? 0 : entries(c)));
  return cached(key, prices, workspace_limit(options, share), [&](const CostModel& model, Amount limit) {
    const auto obvious = leaves_all_open(options) ? obvious_product(model, problem, limit) : std::nullopt;
    ProductPlans plans{obvious ? *obvious : plan_product(model, problem, limit, options.cube, options.block)};
    if (!obvious && !problem.triangular && problem.into == Into::whole && !options.cube) {
      const ProductProblem flipped{
          b.transposed(), {a.transposed(), b.crossed}, {c.transposed(), c.crossed != b.crossed}};
      const ProductPlan other = plan_product(model, flipped, limit, {}, options.block);
      // The model takes every matrix for column-major, so it may overrate the copies that a transpose saves.
      const Estimate& first = plans.product.cost;
      const bool saves =
          other.cost.words < first.words || other.cost.messages < first.messages || first.bytes > limit;
      if (saves && model.prefers(other.cost, first, limit)) plans = {other, true};
    }
    plans.fit.include(plans.product.cost);
    return plans;
  });
}

struct TrtriPlans {
  CubeLayout layout;  ///< in which A is inverted: its own, if that is block-cyclic
  std::optional<InversionPlan> recursion{};
  std::optional<ColumnsPlan> columns{};  ///< instead, or if the guard rejects the recursion's result
  WorkspaceFit fit{};

  Amount seconds() const {
    return recursion ? recursion->cost.seconds : columns.value_or(ColumnsPlan{}).cost.seconds;
  }
};

inline std::shared_ptr<const TrtriPlans> plans_for_trtri(const CostModel& prices, const Partition& given,
                                                         Inverses inverses, const Options& options) {
  const Hash key = Hash{}.add(fingerprint(options), given.hash(), inverses);
  return cached(
      key, prices, workspace_limit(options, piece_bytes(prices, given)),
      [&](const CostModel& model, Amount limit) {
        const auto [rows, cols] = given.sides();
        const bool moves = own_block(given) != 0;
        TrtriPlans plans{{{rows, cols}, moves ? fine_block(given.rows.size(), std::max(rows, cols)) : 0}};
        const Partition a = plans.layout.of_a(given);
        const Amount held = moves ? piece_bytes(model, a) : 0;
        const Estimate there_and_back = moves ? 2 * move_cost(model, given, a, {rows * cols}) : Estimate{};
        if (inverses != Inverses::forbidden && options.algorithm != Algorithm::substitution) {
          const bool guarded = inverses == Inverses::guarded;
          const Amount budget = limit - held - (guarded ? piece_bytes(model, a) : 0);
          const Index base = options.inversion_block > 0 ? options.inversion_block : options.block;
          const auto with_guard = [&](InversionPlan plan) {
            if (guarded) plan.cost = guarded_inverse_cost(model, a, plan);
            return plan;
          };
          const InversionPlan whole{{}, a.rows.size(), whole_inversion_cost(model, a)};
          InversionPlan plan = with_guard(whole);
          // Halving leaves a rank about a third of the time, at best. And only halving needs probes.
          if (!leaves_all_open(options) || whole.cost.bytes > budget ||
              is_worth(Search::for_inversion, model, whole.cost.seconds * 2 / 3)) {
            const InversionPlan best = with_guard(plan_inversion(model, a, budget, base, options.cube));
            if (!leaves_all_open(options) || model.prefers(best.cost, plan.cost, limit - held)) plan = best;
          }
          plan.cost = (plan.cost + there_and_back).holding(held);
          if (plan.cost.bytes <= limit || options.algorithm != Algorithm::automatic)
            plans.fit.include(plans.recursion.emplace(plan).cost);
        }
        if (!plans.recursion || inverses == Inverses::guarded) {
          Estimate& cost = plans.columns.emplace(plan_columns(model, a, limit - held)).cost;
          plans.fit.include(cost = (cost + there_and_back).holding(held));
        }
        return plans;
      });
}

}  // namespace catrsm::detail
