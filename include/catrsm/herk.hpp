#pragma once

#include <catrsm/add.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/driver/arguments.hpp>
#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/parts.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local_steps/multiply_into_triangle.hpp>
#include <catrsm/detail/matrix/checks.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/triangles.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/product_costs.hpp>
#include <catrsm/detail/planning/product_plans.hpp>
#include <catrsm/eigen_kernels.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/mistakes.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>
#include <catrsm/scalar.hpp>
#include <catrsm/triangle.hpp>

namespace catrsm {
namespace detail {

template <class T, bool is_hermitian>
struct RankUpdate : Routine {
  static constexpr const char* name = is_hermitian ? "herk" : "syrk";

  const T& alpha;
  const T& beta;

  bool alpha_is_zero() const { return cancels_the_call(alpha); }

  void scale(const Distributed<T>& c) const {
    if (is_hermitian && !is_just(beta, 1)) make_diagonal_real(c);
    scale_stored(c, beta);
  }

  void check(Agreement& agreement, const Operands<T, 2>& operands) const {
    const auto& [a, c] = operands;
    check_symmetric(agreement, c, "C");
    agreement.require(a.rows() == c.rows(), "C is ", c.rows(), " x ", c.cols(), ", but A has ", a.rows(),
                      " rows");
  }

  /// The product's three matrices. It is transposed if that lets C stay where it is.
  static Operands<T, 3> product_of(const Operands<T, 2>& operands) {
    const auto& [a, c] = operands;
    const Distributed<T> b = is_hermitian ? a.adjoint() : a.transposed();
    if (a.rank_map() == c.rank_map()) return {a, b, c};
    return {b.transposed(), a.transposed(), c.transposed()};
  }

  auto plan(const CostModel& model, const Options& options, const Operands<T, 2>& operands) const {
    const auto [a, b, c] = product_of(operands);
    const ProductProblem problem{.a = a.distribution,
                                 .b = operand_beside(a, b),
                                 .c = operand_beside(a, c),
                                 .into = Into::triangle,
                                 .mirrored = true};
    return plans_for_product(model, problem, options);
  }

  Report run(const auto& context, const ProductPlans& plans, const Options& /*options*/,
             const Operands<T, 2>& operands) const {
    const auto [a, b, c] = product_of(operands);
    scale(c);
    const Report report = run_product<Into::triangle>(context, plans, alpha, a, b, c);
    if (is_hermitian) make_diagonal_real(c);
    return report;
  }

  Report operator()(const auto& a, const auto& c, const Options& options, const auto& kernels) const {
    return call(*this, options, kernels, Argument("A", a.view()),
                Argument("C", c.matrix.view(), structure_of(c)));
  }
};

/// The real numbers of a matrix's scalar.
template <class M>
using RealIn = typename RealOf<ValueOf<M>>::type;

}  // namespace detail

/// C := α·A·Aᴴ + β·C on one triangle of C, with α and β real, in half of gemm's flops. For Aᴴ·A, pass
/// `adjoint(A)`. If α is 0, A is not read; if β is 0, C is not. As in BLAS, C's diagonal comes out real,
/// unless the call changes nothing.
///
/// Collective over the grid, which A and C share. Throws InvalidArgument or OutOfMemory on every rank, and
/// then leaves C as it was.
template <DistributedMatrix A, WritableMatrix View, Kernels<detail::ValueOf<View>> K = EigenKernels>
  requires MatrixLike<A, View>
Report herk(const detail::RealIn<View>& alpha, const A& a, const detail::RealIn<View>& beta,
            const Triangle<View>& c, const Options& options = {}, const K& kernels = {}) {
  using T = detail::ValueOf<View>;
  return detail::RankUpdate<T, true>{{}, T(alpha), T(beta)}(a, c, options, kernels);
}

/// C := α·A·Aᵀ + β·C, for any α and β, and otherwise as above.
template <DistributedMatrix A, WritableMatrix View, Kernels<detail::ValueOf<View>> K = EigenKernels>
  requires MatrixLike<A, View>
Report syrk(const detail::ValueOf<View>& alpha, const A& a, const detail::ValueOf<View>& beta,
            const Triangle<View>& c, const Options& options = {}, const K& kernels = {}) {
  return detail::RankUpdate<detail::ValueOf<View>, false>{{}, alpha, beta}(a, c, options, kernels);
}

}  // namespace catrsm
