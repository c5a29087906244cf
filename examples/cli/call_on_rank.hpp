#pragma once

// Makes the call of the library that a command asks for, on either backend.

#include "call.hpp"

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

/// Overwrites `x` with the answer, and returns the reports. On entry, `x` is A (to invert or factor), B (to
/// solve), or zero (to multiply or fit). If `destroys_a(call)`, this overwrites `a` too.
template <class M>
Account call_library(const Call& call, M& a, const M& b, M& x) {
  if (call.operation == Operation::invert)
    return {.report = trtri(triangle(x, call.half, call.diagonal), call.options, call.kernels)};
  if (call.operation == Operation::factor)
    return {.report = potrf(triangle(x, call.half), call.options, call.kernels)};
  if (call.operation == Operation::multiply) return {.report = gemm(a, b, x, call.options, call.kernels)};
  if (call.general) {
    const auto [factored, solved] = solve_general(call, a, x);
    return {.report = driver::followed_by(factored, solved), .lu = factored};
  }
  if (call.least_squares) {
    const QrReport fitted = least_squares(a, b, x, call.options, call.kernels);
    return {.report = static_cast<const Report&>(fitted), .passes = fitted.passes};
  }
  return {.report = solve(call, a, x)};
}

/// Does the same, and adds the grid and the expense to the account.
template <class M>
Account run_call(const Measure& measure, const Call& call, M& a, const M& b, M& x) {
  Account account;
  const Expense expense = measure([&] { account = call_library(call, a, b, x); });
  account.grid = {a.grid().rows(), a.grid().cols()};
  account.expense = expense;
  return account;
}

}  // namespace catrsm::cli
