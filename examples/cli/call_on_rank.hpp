#pragma once

// The work of one rank in a call on matrices from files, for either backend.

#include "call.hpp"

#include <tuple>
#include <utility>

namespace catrsm::cli {

/// Overwrites `b` with the solution. A positive definite solve also overwrites `a` with its Cholesky factor.
template <class M>
Report solve(const Call& call, M& a, M& b) {
  if (call.positive_definite) {
    const Report factored = potrf(triangle(a, call.half), call.options, call.kernels);
    return driver::followed_by(factored, potrs(triangle(a, call.half), b, call.options, call.kernels));
  }
  auto l = triangle(std::as_const(a), call.half, call.diagonal);
  if (call.form == Form::transposed) l = transpose(l);
  if (call.form == Form::adjoint) l = adjoint(l);
  return call.side == Side::left ? trsm(l, b, call.options, call.kernels)
                                 : trsm(b, l, call.options, call.kernels);
}

/// Overwrites `a` with its LU factors, and `b` with the solution. Returns the report of the factorization,
/// and then that of the solve.
template <class M>
std::pair<LuReport, Report> solve_general(const Call& call, M& a, M& b) {
  // X·op(A) = B is op(A)ᵀ·Xᵀ = Bᵀ. So for a solve on the right, it is Aᵀ that is factored.
  const auto lu = call.side == Side::left ? a.view() : transpose(a);
  const auto x = call.side == Side::left ? b.view() : transpose(b);
  Op op = Op::none;
  if (call.form == Form::transposed) op = Op::transpose;
  if (call.form == Form::adjoint) op = Op::adjoint;
  Permutation p;
  const LuReport factored = getrf(lu, p, call.options, call.kernels);
  return {factored, getrs(op, lu, p, x, call.options, call.kernels)};
}

/// Scatters the operands, runs the call, and gathers the answer. `measure(region)` must call `region` and
/// return its Expense.
template <class T, Communicator World>
Outcome<T> call_on_rank(const World& world, const auto& measure, const Call& call,
                        const Operands<T>& operands) {
  const auto grid = call.grid ? Grid{world, *call.grid} : Grid{world};
  using Distributed = Matrix<T, Grid<World>>;
  const auto distribute = [&](const Eigen::MatrixX<T>& whole) {
    return call.layout_block ? scatter(grid, whole, BlockCyclic{*call.layout_block}) : scatter(grid, whole);
  };
  const auto zeros = [&](Index rows, Index cols) {
    return call.layout_block ? Distributed(grid, rows, cols, BlockCyclic{*call.layout_block})
                             : Distributed(grid, rows, cols);
  };
  const auto measure_and_gather = [&](const Distributed& answer, const auto& overwrite_answer) {
    Account account{.grid = {grid.rows(), grid.cols()}};
    account.expense = measure([&] { account.report = overwrite_answer(); });
    return Outcome<T>{gather(answer), account};
  };

  Distributed a = distribute(operands.a);
  if (call.operation == Operation::invert) {
    return measure_and_gather(
        a, [&] { return trtri(triangle(a, call.half, call.diagonal), call.options, call.kernels); });
  }
  if (call.operation == Operation::factor)
    return measure_and_gather(a, [&] { return potrf(triangle(a, call.half), call.options, call.kernels); });
  Distributed b = distribute(operands.b);
  if (call.general) {
    LuReport factored;
    Outcome<T> outcome = measure_and_gather(b, [&] {
      Report solved;
      std::tie(factored, solved) = solve_general(call, a, b);
      return driver::followed_by(factored, solved);
    });
    outcome.account.lu = factored;
    return outcome;
  }
  if (call.least_squares) {
    Distributed x = zeros(a.cols(), b.cols());
    QrReport fitted;
    Outcome<T> outcome =
        measure_and_gather(x, [&] { return fitted = least_squares(a, b, x, call.options, call.kernels); });
    outcome.account.passes = fitted.passes;
    return outcome;
  }
  if (call.operation == Operation::solve) return measure_and_gather(b, [&] { return solve(call, a, b); });
  Distributed c = zeros(a.rows(), b.cols());
  return measure_and_gather(c, [&] { return gemm(a, b, c, call.options, call.kernels); });
}

}  // namespace catrsm::cli
