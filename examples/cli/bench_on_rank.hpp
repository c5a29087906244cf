#pragma once

// The work of one rank in `catrsm bench`, for either backend.

#include "../support/easy_matrix.hpp"
#include "bench.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <type_traits>
#include <vector>

namespace catrsm::cli {

/// The generated operands of a benchmark, and the call on them. T is `double` or `Dry<double>`.
template <class T, class G>
class BenchOperands {
 public:
  BenchOperands(const G& grid, const Bench& bench)
      : bench_(bench),
        a_(make_matrix(grid, bench.n, bench.n,
                       [&](Index i, Index j) { return examples::easy_entry(bench.n, i, j); })),
        b_(random_matrix(grid, bench.n, answer_is_triangle(bench.call.operation) ? 1 : bench.width())),
        answer_(overwritten()) {
    if (bench.prepared) solver_.emplace(lower(a_), bench.width(), bench.call.options, kernels());
  }

  /// Restores the operand that the call overwrites.
  void reset() { redistribute(overwritten(), answer_); }

  Report run() {
    const Options& options = bench_.call.options;
    if (solver_) return solver_->solve(answer_);
    if (is(Operation::solve)) return trsm(lower(a_), answer_, options, kernels());
    if (is(Operation::invert)) return trtri(lower(answer_), options, kernels());
    if (is(Operation::factor)) return potrf(lower(answer_), options, kernels());
    return gemm(a_, b_, answer_, options, kernels());
  }

  /// Returns the largest entry of |left − right| on this rank, divided by √(length of v), for a random
  /// vector v:
  ///
  ///     operation   left    right
  ///     solve       L·X·v   B·v
  ///     invert      L·X·v   v
  ///     factor      X·Xᵀ·v  A·v
  ///     multiply    X·v     A·B·v
  double error() const {
    const M v = random_matrix(a_.grid(), answer_.cols(), 1);
    const bool has_b = !answer_is_triangle(bench_.call.operation);
    M left = has_b ? times(answer_, v) : v;
    M right = has_b ? times(b_, v) : v;
    if (is(Operation::factor)) trmm(transpose(lower(answer_)), left, {}, kernels());
    if (!has_b) trmm(lower(answer_), left, {}, kernels());
    if (is(Operation::multiply) || is(Operation::factor)) {
      right = times(a_, right);
    } else {
      trmm(lower(a_), left, {}, kernels());
    }
    double worst = 0;
    for (Index i = 0; i < left.view().local_rows() * left.view().local_cols(); ++i) {
      const double difference = std::abs(left.view().local(i, 0) - right.view().local(i, 0));
      worst = std::isnan(difference) ? std::numeric_limits<double>::infinity() : std::max(worst, difference);
    }
    return worst / std::sqrt(static_cast<double>(v.rows()));
  }

 private:
  using M = Matrix<T, G>;

  const PackedKernels& kernels() const { return bench_.call.kernels; }

  bool is(Operation operation) const { return bench_.call.operation == operation; }

  /// Returns the operand of which the call overwrites a copy.
  const M& overwritten() const { return answer_is_triangle(bench_.call.operation) ? a_ : b_; }

  /// Returns a matrix in the layout that was asked for, with entry(i, j) at (i, j) unless T is dry.
  M make_matrix(const G& grid, Index rows, Index cols, [[maybe_unused]] const auto& entry) const {
    const auto& block = bench_.call.layout_block;
    M made = block ? M(grid, rows, cols, BlockCyclic{*block}) : M(grid, rows, cols);
    if constexpr (std::is_same_v<T, double>) fill(made, entry);
    return made;
  }

  M random_matrix(const G& grid, Index rows, Index cols) const {
    return make_matrix(grid, rows, cols, [](Index i, Index j) { return examples::noise(i, j, 1); });
  }

  M times(const M& factor, const M& v) const {
    M product = random_matrix(v.grid(), factor.rows(), 1);
    gemm(factor, v, product, {}, kernels());
    return product;
  }

  const Bench& bench_;
  M a_;
  M b_;
  M answer_;
  std::optional<Solver<T, G, PackedKernels>> solver_;
};

/// Does one rank's work in a benchmark. `measure(region)` must call `region` and return its Expense.
template <class T, Communicator World>
Timing bench_on_rank(const World& world, const auto& measure, const Bench& bench) {
  const auto grid = bench.call.grid ? Grid{world, *bench.call.grid} : Grid{world};
  BenchOperands<T, Grid<World>> problem(grid, bench);
  Timing timing{{.grid = {grid.rows(), grid.cols()}}};
  const auto call = [&] { timing.account.report = problem.run(); };
  if constexpr (std::is_same_v<T, double>) {
    call();  // The first call warms up, and is not timed.
    std::vector<Expense> expenses;
    for (int repeat = 0; repeat < bench.repeats; ++repeat) {
      problem.reset();
      expenses.push_back(measure(call));
    }
    std::ranges::sort(expenses, {}, &Expense::seconds);
    timing.account.expense = expenses[expenses.size() / 2];
    // Every rank contributes its own error, and the largest counts.
    std::vector<double> errors(world.size(), problem.error());
    Butterfly{}.allgather(world, Group(world), std::span(errors), Pieces::even(world.size(), world.size()));
    timing.error = std::ranges::max(errors);
  } else {
    timing.account.expense = measure(call);
  }
  return timing;
}

}  // namespace catrsm::cli
