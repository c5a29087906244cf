#pragma once

// The work of one rank in a call on matrices from files, for either backend.

#include "call.hpp"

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
  if (call.operation == Operation::solve) return measure_and_gather(b, [&] { return solve(call, a, b); });
  Distributed c = zeros(a.rows(), b.cols());
  return measure_and_gather(c, [&] { return gemm(a, b, c, call.options, call.kernels); });
}

}  // namespace catrsm::cli
