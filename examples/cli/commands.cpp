#include "commands.hpp"

#include "../support/library.hpp"
#include "demonstration.hpp"
#include "file_names.hpp"
#include "operands.hpp"
#include "printing.hpp"
#include "processes.hpp"
#include "ranking_table.hpp"
#include "residual.hpp"
#include "summary.hpp"

#include <catrsm/interop/machine_profile.hpp>
#include <catrsm/interop/matrix_market.hpp>
#include <catrsm/interop/timeline_file.hpp>

#include <algorithm>
#include <iostream>
#include <memory>
#include <utility>

namespace catrsm::cli {
namespace {

void require_one_process(const Processes& processes, const char* flag) {
  if (processes.count() > 1)
    throw InvalidArgument(
        driver::text(flag, " simulates, so it cannot be used on ", processes.count(), " real ranks"));
}

/// Returns the flag by which a call asks for the simulator even without --ranks, or null if it has none.
const char* flag_that_simulates(const Call& call) {
  if (call.timeline_file) return "--timeline";
  return call.ranks_per_node ? "--ranks-per-node" : nullptr;
}

/// Returns where a summary goes: to standard output, unless a file that the command writes goes there.
std::ostream& stream_for_summary(std::initializer_list<std::optional<std::string>> files) {
  const bool is_taken =
      std::ranges::any_of(files, [](const auto& file) { return file && is_standard_output(*file); });
  return is_taken ? std::cerr : std::cout;
}

void write_any_timeline(const Call& call, const Account& account) {
  if (!call.timeline_file) return;
  write_timeline(output_path(*call.timeline_file), account.timeline);
  warn_if_misnamed(*call.timeline_file, "JSON");
}

/// Names the column of A that the error of a fit points to, or the row if A is wide. Only the root has A's
/// shape, but only the root prints.
std::string line_of(const auto& a, Index index) {
  return driver::text(a.rows() < a.cols() ? "row " : "column ", index + 1);
}

/// Runs the job's call on the right backend. It rewords the library's errors, so that they name the file and
/// count rows from 1.
template <class T>
Outcome<T> run_call(const Processes& processes, const Job& job, const Operands<T>& operands) {
  try {
    if (processes.use_mpi() && !job.simulated_ranks && !flag_that_simulates(job.call))
      return call_on_mpi(job.call, operands);
    return call_simulated(job.simulated_ranks.value_or(1), job.call, operands);
  } catch (const SingularMatrix& singular) {
    const std::string position = std::to_string(singular.index() + 1);
    throw Error(input_name(job.a_file) + " is singular: " +
                (job.call.general ? "pivot " + position + " of its LU factorization is zero"
                                  : "its diagonal is zero in row " + position));
  } catch (const NotPositiveDefinite& indefinite) {
    throw Error(input_name(job.a_file) + " is not positive definite: its pivot in row " +
                std::to_string(indefinite.index() + 1) + " is not positive");
  } catch (const RankDeficient& deficient) {
    throw Error(input_name(job.a_file) + " does not have full rank: " +
                line_of(operands.a, deficient.index()) + " is zero, or depends on those before it");
  } catch (const NotFinite& spoiled) {
    throw Error(input_name(job.a_file) + " has an inf or nan in " + line_of(operands.a, spoiled.index()));
  }
}

/// Checks the answer, writes it, and prints the summary and any warnings. The checks come first, so that a
/// failure in them leaves the output file as it was.
template <class T>
void write_answer_and_summary(const Job& job, int ranks, Operands<T> operands, Outcome<T> outcome) {
  if (overwrites_a(job.call.operation)) keep_triangle(job.call, outcome.answer);
  const std::optional<std::string> not_hermitian = sign_of_not_hermitian(job.call, operands.a);
  const Findings findings = examine(job.call, operands, outcome.answer);
  const Residual residual = residual_of(job.call, std::move(operands), outcome.answer);
  const Summary summary{.operation = job.call.operation,
                        .complex = std::same_as<T, Complex>,
                        .rows = outcome.answer.rows(),
                        .cols = outcome.answer.cols(),
                        .ranks = ranks,
                        .account = std::move(outcome.account),
                        .findings = findings,
                        .output_file = job.output_file,
                        .ratio = residual.ratio,
                        .residual_norm = residual.norm};
  std::ostream& out = stream_for_summary({job.output_file, job.call.timeline_file});
  write_any_timeline(job.call, summary.account);
  if (job.output_file) write_matrix_market(output_path(*job.output_file), outcome.answer);
  print(out, job.json ? as_json(summary) : as_text(summary));
  if (not_hermitian) {
    std::cerr << one_line(
        driver::text("warning: ", input_name(job.a_file), " is not Hermitian: ", *not_hermitian,
                     "; the answer is for the Hermitian matrix that its triangle stands for"));
  }
  if (job.output_file) warn_if_misnamed(*job.output_file, "Matrix Market");
}

/// Reads the operands, runs the call, and reports on it. `files` is null on every process but the root.
template <class T>
void run_job(const Processes& processes, const Job& job, OperandFiles* files) {
  Operands<T> operands;
  processes.on_root([&] { operands = files->read<T>(); });
  Outcome<T> outcome = run_call(processes, job, operands);
  const int ranks = job.simulated_ranks.value_or(processes.count());
  processes.on_root([&] { write_answer_and_summary(job, ranks, std::move(operands), std::move(outcome)); });
}

Timing time_on_backend(const Processes& processes, const Bench& bench) {
  if (bench.dry) return bench_dry(bench);
  if (bench.ranks || flag_that_simulates(bench.call) || !processes.use_mpi()) return bench_simulated(bench);
  return bench_on_mpi(bench);
}

}  // namespace

void run(const Processes& processes, const Help& help) {
  processes.on_root([&] { print(std::cout, help.text); });
}

void run(const Processes& processes, const Demonstration& /*demonstration*/) {
  processes.on_root([] { print(std::cout, demonstrate()); });
}

void run(const Processes& processes, const Job& job) {
  if (job.simulated_ranks) require_one_process(processes, "--ranks");
  if (const char* flag = flag_that_simulates(job.call)) require_one_process(processes, flag);
  std::unique_ptr<OperandFiles> files;
  processes.on_root([&] { files = std::make_unique<OperandFiles>(job); });
  if (processes.from_root(files && files->are_complex())) {
    run_job<Complex>(processes, job, files.get());
  } else {
    run_job<double>(processes, job, files.get());
  }
}

void run(const Processes& processes, const Planning& planning) {
  processes.on_root([&] {
    const auto& grid = planning.call.grid;
    const Index default_ranks =
        grid ? std::min<Index>(Index{grid->rows} * grid->cols, std::numeric_limits<int>::max())
             : processes.count();
    const Ranking ranking = rank_plans(planning, planning.ranks.value_or(static_cast<int>(default_ranks)));
    print(std::cout, planning.json ? as_json(planning, ranking) : as_text(planning, ranking));
  });
}

void run(const Processes& processes, const Bench& bench) {
  const bool simulates = bench.ranks || bench.dry;
  if (simulates) require_one_process(processes, bench.dry ? "--dry" : "--ranks");
  if (const char* flag = flag_that_simulates(bench.call)) require_one_process(processes, flag);
  if (bench.prepared && bench.call.operation != Operation::solve)
    throw InvalidArgument("only a solve can be --prepared");
  const Timing timing = time_on_backend(processes, bench);
  processes.on_root([&] {
    const Summary summary{.operation = bench.call.operation,
                          .complex = false,
                          .rows = bench.n,
                          .cols = overwrites_a(bench.call.operation) ? bench.n : bench.width(),
                          .ranks = bench.ranks.value_or(processes.count()),
                          .account = timing.account,
                          .error = bench.dry ? std::nullopt : std::optional(timing.error)};
    std::ostream& out = stream_for_summary({bench.call.timeline_file});
    write_any_timeline(bench.call, summary.account);
    print(out, bench.json ? as_json(summary) : as_text(summary));
  });
}

void run(const Processes& processes, const Profiling& profiling) {
  const Machine machine = measure_machine(processes.count());
  processes.on_root([&] {
    std::ostream& out = stream_for_summary({profiling.file});
    write_machine_profile(output_path(profiling.file), machine);
    print(out, driver::text(
                   "Wrote ", output_path(profiling.file),
                   processes.count() > 1
                       ? ".\n"
                       : ", with the default costs of messages and words: to measure those, use mpirun.\n"));
    warn_if_misnamed(profiling.file, "a machine profile");
  });
}

}  // namespace catrsm::cli
