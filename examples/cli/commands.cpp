#include "commands.hpp"

#include "../support/library.hpp"
#include "demonstration.hpp"
#include "file_names.hpp"
#include "printing.hpp"
#include "processes.hpp"
#include "ranking_table.hpp"
#include "summary.hpp"
#include "timeline_output.hpp"

#include <catrsm/interop/machine_profile.hpp>

#include <algorithm>
#include <iostream>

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

/// Prints the summary of a job to `out`, and then any warnings.
void report_on(const Job& job, int ranks, const Outcome& outcome, std::ostream& out) {
  const Summary summary{.operation = job.call.operation,
                        .complex = outcome.complex,
                        .rows = outcome.answer.rows,
                        .cols = outcome.answer.cols,
                        .ranks = ranks,
                        .account = outcome.account,
                        .findings = outcome.findings,
                        .output_file = job.output_file,
                        .ratio = outcome.residual.ratio,
                        .residual_norm = outcome.residual.norm};
  print(out, job.json ? as_json(summary) : as_text(summary));
  if (const auto& evidence = outcome.findings.not_hermitian) {
    std::cerr << one_line(
        driver::text("warning: ", input_name(job.a_file), " is not Hermitian: ", *evidence,
                     "; the answer is for the Hermitian matrix that its triangle stands for"));
  }
  if (job.output_file && !asks_for_npy(*job.output_file)) warn_if_misnamed(*job.output_file, "Matrix Market");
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
  processes.throw_if_any_failed();

  // The stream is chosen before the answer is written. If standard output is redirected to the output file,
  // replacing that file would hide that the two are the same.
  std::ostream& out = stream_for_summary({job.output_file, job.call.timeline_file});
  const bool is_real = processes.use_mpi() && !job.simulated_ranks && !flag_that_simulates(job.call);
  const Outcome outcome = is_real ? run_on_mpi(job) : run_simulated(job);
  processes.on_root([&] { report_on(job, job.simulated_ranks.value_or(processes.count()), outcome, out); });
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
                          .cols = answer_is_triangle(bench.call.operation) ? bench.n : bench.width(),
                          .ranks = bench.ranks.value_or(processes.count()),
                          .account = timing.account,
                          .error = bench.dry ? std::nullopt : std::optional(timing.error)};
    std::ostream& out = stream_for_summary({bench.call.timeline_file});
    write_any_timeline(bench.call, summary.account.timeline);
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
