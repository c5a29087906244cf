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
#include <string>
#include <utility>

namespace catrsm::cli {

/// Returns the fraction of a grid's ranks that share the root's memory. Simulated ranks all do.
template <class G>
double fraction_on_roots_node(const G& grid) {
  if constexpr (std::same_as<G, Grid<Simulated>>) return 1;
  const auto& world = grid.communicator();
  const int ranks = grid.rows() * grid.cols();
  int neighbours = 0;
  for (int rank = 0; rank < ranks; ++rank) neighbours += world.node_of(rank) == world.node_of(0) ? 1 : 0;
  return static_cast<double>(neighbours) / ranks;
}

/// Returns the job with the root's names for its files. A script may give the other ranks different ones.
template <class G>
Job with_roots_files(const G& grid, Job job) {
  const driver::FileTeam team(grid);
  job.a_file = team.from_root(job.a_file);
  for (std::optional<std::string>* file : {&job.b_file, &job.output_file}) {
    const bool is_given = team.from_root(file->has_value());
    *file = is_given ? std::optional(team.from_root(file->value_or(""))) : std::nullopt;
  }
  return job;
}

/// What is needed to bring A back for the residual, after a call has destroyed it.
template <class T, class G>
class SavedOperand {
 public:
  /// Opens A's file again, which takes no memory, or else copies A. The file is opened now, so that it may be
  /// renamed or deleted during a long call.
  SavedOperand(const Matrix<T, G>& a, const OperandHeader& header, const std::string& file) {
    if (header.is_regular_npy_file) {
      reader_.emplace(a.grid(), file);
    } else {
      copy_ = copy(a);
    }
  }

  /// Gives `a` its old entries. It can be called only once.
  void restore(Matrix<T, G>& a) {
    if (reader_) reader_->read_into(a);
    if (copy_) a = std::move(*copy_);
  }

 private:
  std::optional<NpyReader<G>> reader_;
  std::optional<Matrix<T, G>> copy_;
};

/// The steps of a job on one rank of its grid. All of them are collective.
template <class G>
class JobOnRank {
 public:
  /// Reads the headers of the inputs, and throws if they do not suit the job or the machine's memory.
  JobOnRank(const G& grid, const Job& job) : grid_(grid), job_(job), a_file_(grid, job.a_file) {
    if (job.b_file) b_file_.emplace(grid, *job.b_file);
    check_shapes(job, a_file_.header().size, b_header().size);
    driver::FileTeam(grid).root_runs(
        [&] { check_memory(job.call, a_file_.header(), b_header(), fraction_on_roots_node(grid)); });
  }

  /// Reads the entries, runs the call, checks the answer and writes it. The root calls `write_timeline_file`
  /// after the checks, and before the answer is written.
  Outcome run(const Measure& measure, const std::function<void()>& write_timeline_file) {
    if (a_file_.header().is_complex || b_header().is_complex)
      return run_in<Complex>(measure, write_timeline_file);
    return run_in<double>(measure, write_timeline_file);
  }

 private:
  OperandHeader b_header() const { return b_file_ ? b_file_->header() : OperandHeader{}; }

  template <class T>
  Outcome run_in(const Measure& measure, const std::function<void()>& write_timeline_file) {
    const Call& call = job_.call;
    Matrix<T, G> a = read<T>(a_file_);
    const Matrix<T, G> b = b_file_ ? read<T>(*b_file_) : zeros<T>(grid_, 0, 0);
    Findings findings = examine_operands(call, a, b);

    std::optional<SavedOperand<T, G>> saved_a;
    if (destroys_a(call)) saved_a.emplace(a, a_file_.header(), job_.a_file);

    Matrix<T, G> x = answer_before_call(a, b);
    Account account;
    try {
      account = run_call(measure, call, a, b, x);
    } catch (const Error&) {
      rethrow_naming_a(job_, a_file_.header().size);
    }
    if (answer_is_triangle(call.operation)) keep_triangle(call, x);
    if (saved_a) saved_a->restore(a);

    // The checks come first, so that a failure in them leaves the output file as it was.
    findings.not_finite = count_not_finite(x);
    const Residual residual = residual_of(call, a, b, x);
    driver::FileTeam(grid_).root_runs(write_timeline_file);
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
    if (answer_is_triangle(call.operation)) return copy(a);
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
  Job job_;
  OperandFile<G> a_file_;
  std::optional<OperandFile<G>> b_file_;
};

/// Runs a job on this rank. See `JobOnRank::run` for `write_timeline_file`.
template <Communicator World>
Outcome job_on_rank(const World& world, const Measure& measure, const Job& job,
                    const std::function<void()>& write_timeline_file) {
  const auto grid = job.call.grid ? Grid{world, *job.call.grid} : Grid{world};
  if (grid.my_row() >= 0)
    return JobOnRank(grid, with_roots_files(grid, job)).run(measure, write_timeline_file);
  measure([] {});  // A rank outside the grid is idle, but every rank must take part in a measurement.
  return {};
}

}  // namespace catrsm::cli
