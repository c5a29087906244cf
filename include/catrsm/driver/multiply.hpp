#pragma once

// Planning and running a product whose arguments are known to be sound.

#include <catrsm/algorithms/multiply_3d.hpp>
#include <catrsm/algorithms/triangular_multiply.hpp>
#include <catrsm/driver/context.hpp>
#include <catrsm/plan/plans.hpp>
#include <catrsm/report.hpp>

namespace catrsm::detail {

/// C := α·A·B + β·C.
template <class T, class G, class Kernels>
Report run_gemm(const G& grid, const Kernels& kernels, const Options& options, const T& alpha,
                const Distributed<T>& a, const Distributed<T>& b, const T& beta, const Distributed<T>& c) {
  if (c.empty() || a.empty() || alpha == T(0)) {
    detail::scale(c.local, beta);
    return {};
  }
  const auto plans = plans_for_product(CostModel::of<T>(options.machine),
                                       {a.distribution, operand_beside(a, b), operand_beside(a, c)}, options);
  const auto engine = engine_of(grid, kernels, plans->spare);
  detail::scale(c.local, beta);
  if (plans->transposed) {
    multiply_3d(engine, plans->product, alpha, b.transposed(), a.transposed(), c.transposed());
  } else {
    multiply_3d(engine, plans->product, alpha, a, b, c);
  }
  return {plans->summary()};
}

/// B := α·A·B.
template <class T, class G, class Kernels>
Report run_trmm(const G& grid, const Kernels& kernels, const Options& options, const T& alpha,
                const Distributed<T>& a, const Distributed<T>& b) {
  if (b.empty() || alpha == T(0)) {
    detail::scale(b.local, alpha);
    return {};
  }
  const Operand operand = operand_beside(a, b);
  const auto plans = plans_for_product(CostModel::of<T>(options.machine),
                                       {a.distribution, operand, operand, true, true}, options);
  triangular_multiply(engine_of(grid, kernels, plans->spare), plans->product, alpha, a, b);
  return {plans->summary()};
}

}  // namespace catrsm::detail
