#include "commands.hpp"

#include "operands.hpp"
#include "printing.hpp"
#include "processes.hpp"
#include "residual.hpp"
#include "summary.hpp"

#include <catrsm/interop/matrix_market.hpp>

#include <iostream>
#include <memory>
#include <utility>

namespace catrsm::cli {
namespace {

template <class T>
Outcome<T> call(const Processes& processes, const Job& job, const Operands<T>& operands) {
  try {
    if (processes.use_mpi() && !job.simulated_ranks) return call_on_mpi(job.call, operands);
    return call_simulated(job.simulated_ranks.value_or(1), job.call, operands);
  } catch (const SingularMatrix& singular) {
    throw Error(job.a_file + " is singular: its diagonal is zero in row " +
                std::to_string(singular.index() + 1));
  }
}

/// The file is written last but for the summary, so that a failure leaves it as it was.
template <class T>
void conclude(const Job& job, int ranks, Operands<T> operands, Outcome<T> outcome) {
  if (job.call.operation == Operation::invert) keep_triangle(job.call, outcome.answer);
  const Summary summary{.operation = job.call.operation,
                        .complex = std::same_as<T, Complex>,
                        .rows = outcome.answer.rows(),
                        .cols = outcome.answer.cols(),
                        .ranks = ranks,
                        .account = outcome.account,
                        .ratio = residual_ratio(job.call, std::move(operands), outcome.answer)};
  std::ostream& out = job.output_file && is_standard_output(*job.output_file) ? std::cerr : std::cout;
  if (job.output_file) write_matrix_market(*job.output_file, outcome.answer);
  print(out, job.json ? as_json(summary) : as_text(summary));
}

/// Only the root calls `load`.
template <class T>
void carry_out(const Processes& processes, const Job& job, const auto& load) {
  Operands<T> operands;
  processes.on_root([&] { operands = load(); });
  Outcome<T> outcome = call(processes, job, operands);
  const int ranks = job.simulated_ranks.value_or(processes.count());
  processes.on_root([&] { conclude(job, ranks, std::move(operands), std::move(outcome)); });
}

}  // namespace

void run(const Processes& processes, const Help& help) {
  processes.on_root([&] { print(std::cout, help.text); });
}

void run(const Processes& processes, const Demonstration& /*demonstration*/) {
  processes.on_root([] {
    print(std::cout, "Solving a generated system L*X = B. To solve your own, see catrsm --help.\n\n");
  });
  const Job job{.simulated_ranks = processes.use_mpi() ? std::nullopt : std::optional(16)};
  carry_out<double>(processes, job, [] { return generated_system(2048, 512); });
}

void run(const Processes& processes, const Job& job) {
  if (job.simulated_ranks && processes.count() > 1) {
    throw InvalidArgument("--ranks simulates, so it cannot be used on " + std::to_string(processes.count()) +
                          " real ranks");
  }
  std::unique_ptr<OperandFiles> files;
  processes.on_root([&] { files = std::make_unique<OperandFiles>(job); });
  if (processes.from_root(files && files->are_complex())) {
    carry_out<Complex>(processes, job, [&] { return files->read<Complex>(); });
  } else {
    carry_out<double>(processes, job, [&] { return files->read<double>(); });
  }
}

}  // namespace catrsm::cli
