#pragma once

// The work of one rank in a job, for either backend: it reads the operands, runs the call, checks the answer,
// and writes it.

#include "../support/library.hpp"
#include "call_on_rank.hpp"
#include "examination.hpp"
#include "file_names.hpp"
#include "job.hpp"
#include "operand_checks.hpp"
#include "operand_file.hpp"
#include "residual.hpp"

#include <catrsm/detail/interop/internals_for_examples.hpp>
#include <catrsm/interop/collective_matrix_market.hpp>
#include <catrsm/interop/npy.hpp>

#include <concepts>
#include <functional>
#include <optional>
#include <utility>

namespace catrsm::cli {

/// Returns the fraction of a grid's ranks that share the root's memory. Simulated ranks all do.
template <class G>
double share_on_roots_machine(const G& grid) {
  if constexpr (std::same_as<G, Grid<Simulated>>) return 1;
  const auto& world = grid.communicator();
  const int ranks = grid.rows() * grid.cols();
  int neighbours = 0;
  for (int rank = 0; rank < ranks; ++rank) neighbours += world.node_of(rank) == world.node_of(0) ? 1 : 0;
  return static_cast<double>(neighbours) / ranks;
}

/// The steps of a job on one rank of its grid. All of them are collective.
template <class G>
class JobOnRank {
 public:
  /// Reads the headers of the inputs, and throws if they do not suit the job or the machine's memory.
  JobOnRank(const G& grid, const Job& job) : grid_(grid), job_(job), a_file_(grid, job.a_file) {
    if (job.b_file) b_file_.emplace(grid, *job.b_file);
    check_shapes(job, a_file_.header().size, b_header().size);
    driver::FileTeam(grid).root_runs(
        [&] { check_memory(job.call, a_file_.header(), b_header(), share_on_roots_machine(grid)); });
  }

  /// Does the rest. The root calls `before_writing` after the last check, and before the answer is written.
  Outcome run(const Measure& measure, const std::function<void()>& before_writing) {
    if (a_file_.header().is_complex || b_header().is_complex) return run_in<Complex>(measure, before_writing);
    return run_in<double>(measure, before_writing);
  }

 private:
  OperandHeader b_header() const { return b_file_ ? b_file_->header() : OperandHeader{}; }

  template <class T>
  Outcome run_in(const Measure& measure, const std::function<void()>& before_writing) {
    const Call& call = job_.call;
    Matrix<T, G> a = read<T>(a_file_);
    const Matrix<T, G> b = b_file_ ? read<T>(*b_file_) : zeros<T>(grid_, 0, 0);
    Findings findings = examine_operands(call, a, b);

    // The residual needs A as it was. Reading it again saves the memory of a copy.
    const bool reads_a_again = solves_by_factoring_a(call) && a_file_.header().can_be_read_again;
    std::optional<Matrix<T, G>> copy_of_a;
    if (solves_by_factoring_a(call) && !reads_a_again) copy_of_a = copy(a);

    Matrix<T, G> x = answer_before_call(a, b);
    Account account;
    try {
      account = run_call(measure, call, a, b, x);
    } catch (const Error&) {
      rethrow_naming_a(job_, a_file_.header().size);
    }
    if (overwrites_a(call.operation)) keep_triangle(call, x);
    if (reads_a_again) read_npy_into(job_.a_file, a);
    if (copy_of_a) a = std::move(*copy_of_a);

    // The checks come first, so that a failure in them leaves the output file as it was.
    findings.not_finite = count_not_finite(x);
    const Residual residual = residual_of(call, a, b, x);
    driver::FileTeam(grid_).root_runs(before_writing);
    write(x);
    return {std::same_as<T, Complex>, {x.rows(), x.cols()}, account, findings, residual};
  }

  /// Returns `make(layout)`, for the layout that the job asks for.
  auto in_layout(const auto& make) const {
    const std::optional<Index>& block = job_.call.layout_block;
    return block ? make(BlockCyclic{*block}) : make(driver::default_layout(grid_));
  }

  template <class T>
  Matrix<T, G> read(OperandFile<G>& file) const {
    return in_layout([&](const auto& layout) { return file.template read<T>(layout); });
  }

  /// Returns the matrix that the call overwrites with its answer.
  template <class T>
  Matrix<T, G> answer_before_call(const Matrix<T, G>& a, const Matrix<T, G>& b) const {
    const Call& call = job_.call;
    if (overwrites_a(call.operation)) return copy(a);
    if (call.operation == Operation::solve && !call.least_squares) return copy(b);
    const Size size = size_of_answer(call, a_file_.header().size, b_header().size);
    return in_layout([&](const auto& layout) { return zeros<T>(grid_, size.rows, size.cols, layout); });
  }

  template <class T>
  void write(const Matrix<T, G>& answer) const {
    if (!job_.output_file) return;
    if (asks_for_npy(*job_.output_file)) {
      write_npy(*job_.output_file, answer);
    } else {
      write_matrix_market(output_path(*job_.output_file), answer);
    }
  }

  G grid_;
  const Job& job_;
  OperandFile<G> a_file_;
  std::optional<OperandFile<G>> b_file_;
};

/// Runs a job on this rank. See `JobOnRank::run` for `before_writing`.
template <Communicator World>
Outcome job_on_rank(const World& world, const Measure& measure, const Job& job,
                    const std::function<void()>& before_writing) {
  const auto grid = job.call.grid ? Grid{world, *job.call.grid} : Grid{world};
  if (grid.my_row() >= 0) return JobOnRank(grid, job).run(measure, before_writing);
  measure([] {});  // A rank outside the grid is idle, but every rank must take part in a measurement.
  return {};
}

}  // namespace catrsm::cli
