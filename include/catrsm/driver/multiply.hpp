#pragma once

#include <catrsm/algorithms/multiply/multiply_3d.hpp>
#include <catrsm/algorithms/multiply/triangular.hpp>
#include <catrsm/driver/context.hpp>
#include <catrsm/driver/report.hpp>
#include <catrsm/plan/plans.hpp>

// Planning and running a product whose arguments are known to be sound.

#include <optional>

namespace catrsm::detail {

/// C := α·A·B + β·C. With no β, C is overwritten.
template <class T, class G, class Kernels>
Report run_gemm(const G& grid, const Kernels& kernels, const Options& options, const T& alpha,
                const std::optional<T>& beta, Operands<T, 3> operands) {
  const Distributed<T>& a = operands[0];
  const Distributed<T>& b = operands[1];
  const Distributed<T>& c = operands[2];
  const auto scale_c = [&] { beta ? detail::scale(c.local, *beta) : detail::fill(c.local, T(0)); };
  if (c.empty() || a.empty() || cancels_the_call(alpha)) {
    scale_c();
    return {};
  }
  // Looking up a plan would take as long as a small product does.
  const Estimate alone = multiply_add_cost(CostModel::of<T>(options.machine), c.rows(), a.cols(), c.cols());
  if (!options.cube && options.block == 0 && is_too_short_to_share(alone.seconds, options) &&
      are_on_one_rank(operands)) {
    scale_c();
    if (!c.local.empty()) multiply_add(kernels, alpha, a.local, b.local, c.local);
    return {{Algorithm::automatic, {}, a.cols(), c.cols(), alone.costs()}};
  }
  const auto plans = plan_near_or_wide(operands, options, [&](const Operands<T, 3>& placed) {
    return plans_for_product(
        CostModel::of<T>(options.machine),
        {placed[0].distribution, operand_beside(placed[0], placed[1]), operand_beside(placed[0], placed[2])},
        options);
  });
  const auto engine = engine_of(grid, kernels, plans->fit.spare());
  scale_c();
  if (plans->transposed) {
    multiply_3d(engine, plans->product, alpha, b.transposed(), a.transposed(), c.transposed());
  } else {
    multiply_3d(engine, plans->product, alpha, a, b, c);
  }
  return {plans->product.summary()};
}

/// B := α·A·B.
template <class T, class G, class Kernels>
Report run_trmm(const G& grid, const Kernels& kernels, const Options& options, const T& alpha,
                Operands<T, 2> operands) {
  const auto& [a, b] = operands;
  if (b.empty() || cancels_the_call(alpha)) {
    detail::scale(b.local, alpha);
    return {};
  }
  const auto plans = plan_near_or_wide(operands, options, [&](const Operands<T, 2>& placed) {
    const Operand operand = operand_beside(placed[0], placed[1]);
    return plans_for_product(CostModel::of<T>(options.machine),
                             {placed[0].distribution, operand, operand, true, true}, options);
  });
  triangular_multiply(engine_of(grid, kernels, plans->fit.spare(), a.shape), plans->product, alpha, a, b);
  return {plans->product.summary()};
}

}  // namespace catrsm::detail
