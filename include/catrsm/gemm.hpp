#pragma once

#include <catrsm/add.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/parts.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/local/plain_loops.hpp>
#include <catrsm/detail/matrix/checks.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/product_plans.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/eigen_kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/mistakes.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>

#include <optional>

namespace catrsm {
namespace detail {

template <class T>
struct Gemm : Routine {
  static constexpr const char* name = "gemm";
  const T& alpha;
  const T* beta;  ///< null if C is overwritten, whatever the scalar

  bool alpha_is_zero() const { return cancels_the_call(alpha); }
  void scale(const Distributed<T>& c) const {
    beta ? detail::scale(c.local, *beta) : detail::fill(c.local, T(0));
  }

  void check(Agreement& agreement, const Operands<T, 3>& operands) const {
    const auto& [a, b, c] = operands;
    agreement.require(a.rows() == c.rows() && a.cols() == b.rows() && b.cols() == c.cols(), "A is ", a.rows(),
                      " x ", a.cols(), " and B is ", b.rows(), " x ", b.cols(), ", but C is ", c.rows(),
                      " x ", c.cols());
  }

  /// Looking up a plan would take as long as a small product does.
  template <class Kernels>
  std::optional<Report> short_cut(const Kernels& kernels, const Options& options,
                                  const Operands<T, 3>& operands) const {
    const auto& [a, b, c] = operands;
    const Estimate cost = multiply_add_cost(CostModel::of<T>(options.machine), c.rows(), a.cols(), c.cols());
    if (options.cube || options.block != 0 || !is_too_short_to_share(cost.seconds, options)) return {};
    scale(c);
    multiply_add(LocalContext<Kernels>{kernels, Order::forwards}, alpha, a.local, b.local, c.local);
    return Report{ProductPlan{{}, a.cols(), c.cols(), cost}.summary()};
  }

  auto plan(const CostModel& model, const Options& options, const Operands<T, 3>& operands) const {
    const auto& [a, b, c] = operands;
    return plans_for_product(model, {a.distribution, operand_beside(a, b), operand_beside(a, c)}, options);
  }

  Report run(const auto& context, const ProductPlans& plans, const Options& /*options*/,
             const Operands<T, 3>& operands) const {
    const auto& [a, b, c] = operands;
    scale(c);
    return run_product(context, plans, alpha, a, b, c);
  }

  Report operator()(const auto& a, const auto& b, auto& c, const Options& options,
                    const auto& kernels) const {
    return call(*this, options, kernels, Argument("A", a.view()), Argument("B", b.view()),
                Argument("C", c.view()));
  }
};

}  // namespace detail

/// C := α·A·B + β·C. If α is 0, A and B are not read; if β is 0, C is not.
///
/// Collective over the grid, which all three share. Throws InvalidArgument or OutOfMemory on every rank,
/// and then leaves C as it was.
template <DistributedMatrix A, DistributedMatrix B, WritableMatrix C,
          Kernels<detail::ValueOf<C>> K = EigenKernels>
  requires MatrixLike<A, C> && MatrixLike<B, C>
Report gemm(const detail::ValueOf<C>& alpha, const A& a, const B& b, const detail::ValueOf<C>& beta, C&& c,
            const Options& options = {}, const K& kernels = {}) {
  return detail::Gemm<detail::ValueOf<C>>{{}, alpha, &beta}(a, b, c, options, kernels);
}

/// C := A·B, whatever C held, and otherwise as above.
template <DistributedMatrix A, DistributedMatrix B, WritableMatrix C,
          Kernels<detail::ValueOf<C>> K = EigenKernels>
  requires MatrixLike<A, C> && MatrixLike<B, C>
Report gemm(const A& a, const B& b, C&& c, const Options& options = {}, const K& kernels = {}) {
  return detail::Gemm<detail::ValueOf<C>>{{}, detail::ValueOf<C>(1), nullptr}(a, b, c, options, kernels);
}

}  // namespace catrsm
