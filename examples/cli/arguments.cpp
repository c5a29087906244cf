#include "arguments.hpp"

#include "../support/bytes.hpp"
#include "file_names.hpp"
#include "option_kinds.hpp"
#include "processes.hpp"

#include <catrsm/interop/machine_profile.hpp>

#include <CLI/CLI.hpp>

#include <filesystem>

namespace catrsm::cli {
namespace {

constexpr auto overview = R"(Communication-avoiding triangular solves, on simulated ranks or under mpirun.
With no arguments, it compares two ways to solve a generated system.
)";

constexpr auto sample_commands = R"(Examples:
  catrsm solve A.mtx B.mtx -o X.mtx --ranks 64
  mpirun -np 4 catrsm solve A.npy B.npy -o X.npy --upper --json
  catrsm plan -n 100000 -k 2000 --ranks 4096
  mpirun -np 4 catrsm bench -n 4096
  catrsm solve --help)";

constexpr auto notes =
    R"(Each input is a NumPy .npy file or a Matrix Market file, whatever its name. One complex
input makes the problem complex. A file called - is standard input or output.
Whatever is not set is planned. A residual ratio up to 30 passes LAPACK's tests;
a poorer one is printed, and is not an error.)";

CLI::App& add_job(CLI::App& app, const char* name, const char* meaning, Operation operation, Job& job) {
  CLI::App& command = *app.add_subcommand(name, meaning)->footer(notes);
  command.callback([&job, operation] { job.call.operation = operation; });
  command.add_option("A", job.a_file, "The file that holds A")->required()->type_name("FILE");
  if (!answer_is_triangle(operation)) {
    command.add_option("B", job.b_file, "The file that holds B")->required()->type_name("FILE");
  }
  command
      .add_option("-o,--output", job.output_file,
                  "Write the answer here: as .npy if so named, or else as Matrix Market")
      ->type_name("FILE");
  add_switch(command, "--json", "Print the summary as one JSON object", job.json, true);
  return command;
}

void add_rank_options(CLI::App& command, std::optional<int>& ranks, Call& call,
                      const char* meaning = "Simulate P ranks (default: 1, or the real ranks of mpirun)") {
  command.option_defaults()->group("Ranks");
  add_positive<int>(command, {"--ranks", "P", meaning}, ranks);
  add_positive<int>(command, {"--ranks-per-node", "M", "Put M consecutive ranks on each node (default: 1)"},
                    call.ranks_per_node);
  add_sides<2>(command, {"--grid", "RxC", "Lay the matrices out on R rows and C columns of ranks"},
               call.grid);
  add_positive<Index>(command, {"--layout-block", "NB", "Deal them round the grid in blocks of NB x NB"},
                      call.layout_block);
}

/// Adds the options of the subcommands that run a call, which `plan` does not.
void add_execution_options(CLI::App& command, Call& call) {
  command.add_option("--timeline", call.timeline_file, "Write what each simulated rank did, for Perfetto")
      ->type_name("FILE");
  add_positive<int>(command, {"--threads", "T", "Share each rank's arithmetic among T threads (default: 1)"},
                    call.kernels.threads);
}

void add_half_options(CLI::App& command, Call& call) {
  command.option_defaults()->group("Problem");
  auto* lower =
      add_switch(command, "--lower", "Use the lower triangle of A (default)", call.half, Half::lower);
  add_switch(command, "--upper", "Use the upper triangle of A", call.half, Half::upper)->excludes(lower);
}

void add_triangle_options(CLI::App& command, Call& call) {
  add_half_options(command, call);
  add_switch(command, "--unit-diagonal", "L has ones on its diagonal, whatever A has", call.diagonal,
             Diagonal::unit);
}

void add_plan_options(CLI::App& command, Options& options) {
  command.option_defaults()->group("Plan");
  add_sides<3>(command, {"--cube", "RxIxL", "Multiply on L layers of R x I ranks"}, options.cube);
  add_converted(command,
                {"--workspace-limit", "BYTES", "The most workspace that a rank may use, such as 64M"},
                options.workspace_limit, examples::to_bytes, examples::bytes_expected);
  command.add_option("--machine", "Plan and simulate for the machine in this profile")->type_name("FILE");
}

void add_guard_option(CLI::App& command, Options& options) {
  add_switch(command, "--no-guard", "Use inverses unchecked, which may lose accuracy", options.guard, false);
}

void add_solver_options(CLI::App& command, Options& options) {
  add_plan_options(command, options);
  add_choice(command, "--algorithm",
             {{"auto", Algorithm::automatic},
              {"iterative", Algorithm::iterative},
              {"recursive", Algorithm::recursive},
              {"substitution", Algorithm::substitution}},
             "Plan (default), invert diagonal blocks, halve, or substitute", options.algorithm);
  add_positive<Index>(command, {"--block", "N0", "The rows of a diagonal block, or where halving stops"},
                      options.block);
  add_positive<Index>(command,
                      {"--inversion-block", "N", "The rows at which inverting a block stops halving"},
                      options.inversion_block);
  add_switch<std::optional<bool>>(command, "--pipelined", "Substitute in a pipeline, with none of L moved",
                                  options.pipelined, true);
  add_switch<std::optional<bool>>(command, "--no-pipelined", "Never choose the pipeline", options.pipelined,
                                  false)
      ->excludes("--pipelined");
  add_guard_option(command, options);
}

void add_solve(CLI::App& app, Job& job) {
  CLI::App& command =
      add_job(app, "solve", "Solve L*X = B for a triangle L of A, or solve or fit with all of A",
              Operation::solve, job);
  Call& call = job.call;
  add_triangle_options(command, call);
  add_choice(command, "--side", {{"left", Side::left}, {"right", Side::right}},
             "Solve L*X = B (default), or X*L = B", call.side);
  auto* transpose =
      add_switch(command, "--transpose", "Solve with the transpose of L", call.form, Form::transposed);
  add_switch(command, "--adjoint", "Solve with its conjugate transpose", call.form, Form::adjoint)
      ->excludes(transpose);
  add_switch(command, "--positive-definite",
             "Solve A*X = B by Cholesky, where A is the triangle and its mirror image",
             call.positive_definite, true)
      ->excludes("--unit-diagonal", "--side", "--transpose", "--adjoint");
  add_switch(command, "--general", "Solve with the whole of A in place of L, by its LU factorization",
             call.general, true)
      ->excludes("--lower", "--upper", "--unit-diagonal", "--positive-definite");
  add_switch(command, "--least-squares", "Minimize |A*X - B| by QR, for an A of any shape and full rank",
             call.least_squares, true)
      ->excludes("--lower", "--upper", "--unit-diagonal", "--positive-definite", "--general", "--side",
                 "--transpose", "--adjoint");
  add_choice(command, "--pivoting", {{"tournament", Pivoting::tournament}, {"partial", Pivoting::partial}},
             "Choose a panel's pivots together (default), or one by one", call.options.pivoting);
  command.get_option("--pivoting")->needs("--general");
  add_rank_options(command, job.simulated_ranks, job.call);
  add_execution_options(command, job.call);
  add_solver_options(command, call.options);
}

void add_invert(CLI::App& app, Job& job) {
  CLI::App& command = add_job(app, "invert", "Invert L, a triangle of A; the answer's other triangle is zero",
                              Operation::invert, job);
  Options& options = job.call.options;
  add_triangle_options(command, job.call);
  add_rank_options(command, job.simulated_ranks, job.call);
  add_execution_options(command, job.call);
  add_plan_options(command, options);
  add_choice(command, "--algorithm",
             {{"auto", Algorithm::automatic},
              {"recursive", Algorithm::recursive},
              {"substitution", Algorithm::substitution}},
             "Plan (default), halve, or substitute", options.algorithm);
  add_positive<Index>(command, {"--block", "N0", "The rows at which halving stops"}, options.block);
  add_guard_option(command, options);
}

void add_factor(CLI::App& app, Job& job) {
  CLI::App& command =
      add_job(app, "factor", "Find the Cholesky factor of a positive definite A, from one triangle",
              Operation::factor, job);
  add_half_options(command, job.call);
  add_rank_options(command, job.simulated_ranks, job.call);
  add_execution_options(command, job.call);
  add_plan_options(command, job.call.options);
  add_positive<Index>(command, {"--block", "N0", "The columns of A that are factored at a time"},
                      job.call.options.block);
}

void add_multiply(CLI::App& app, Job& job) {
  CLI::App& command = add_job(app, "multiply", "Form A*B, of whole matrices", Operation::multiply, job);
  add_rank_options(command, job.simulated_ranks, job.call);
  add_execution_options(command, job.call);
  add_plan_options(command, job.call.options);
  add_positive<Index>(command, {"--block", "N0", "The columns of A that move at a time"},
                      job.call.options.block);
}

CLI::App& add_generated(CLI::App& app, const char* name, const char* meaning, GeneratedProblem& problem) {
  CLI::App& command = *app.add_subcommand(name, meaning);
  add_positive<int>(command, {"-n", "N", "The rows of L (default: 2048)"}, problem.n);
  add_positive<int>(command, {"-k", "K", "The right-hand sides (default: N)"}, problem.k);
  add_switch(command, "--prepared", "Set L up once, for many solves", problem.prepared, true);
  add_switch(command, "--json", "Print one JSON object", problem.json, true);
  return command;
}

const CLI::App& add_plan(CLI::App& app, Planning& planning) {
  CLI::App& command =
      add_generated(app, "plan", "Show the best plans for a solve, without running it", planning);
  add_converted(
      command, {"--top", "COUNT", "The plans to show (default: 6)"}, planning.count,
      [](std::string_view text) {
        const auto count = to_positive<int>(text);
        return count <= 1000 ? count : std::nullopt;
      },
      "a whole number from 1 to 1000");
  add_rank_options(command, planning.ranks, planning.call,
                   "Plan for P ranks (default: those of the grid, or 1)");
  add_solver_options(command, planning.call.options);
  return command;
}

const CLI::App& add_bench(CLI::App& app, Bench& bench, std::optional<std::string>& profile) {
  CLI::App& command = add_generated(app, "bench", "Time a generated problem, or measure this machine", bench);
  add_choice(command, "--operation",
             {{"solve", Operation::solve},
              {"invert", Operation::invert},
              {"factor", Operation::factor},
              {"multiply", Operation::multiply}},
             "What to time (default: solve)", bench.call.operation);
  add_positive<int>(command,
                    {"--repeats", "R", "The calls to take the median of, after a warm-up (default: 3)"},
                    bench.repeats);
  add_switch(command, "--dry", "Only count, on simulated ranks with no storage or arithmetic", bench.dry,
             true);
  command
      .add_option("--write-profile", profile, "Measure this machine instead, into a profile for --machine")
      ->type_name("FILE");
  add_rank_options(command, bench.ranks, bench.call);
  add_execution_options(command, bench.call);
  command.get_option("--write-profile")->excludes("--timeline", "--ranks-per-node");
  add_solver_options(command, bench.call.options);
  return command;
}

std::optional<std::string> machine_file(const CLI::App& command) {
  const CLI::Option& option = *command.get_option("--machine");
  return option.empty() ? std::nullopt : std::optional(option.as<std::string>());
}

void require_one_standard_input(std::initializer_list<std::optional<std::string>> inputs) {
  if (std::ranges::count_if(inputs, [](const auto& file) { return file && is_standard_stream(*file); }) > 1)
    throw InvalidArgument("only one input can be -, which is standard input");
}

/// Throws if the timeline would overwrite one of the command's other files.
void require_own_file(const std::string& timeline, const Job& job,
                      const std::optional<std::string>& machine) {
  for (const auto& input : {std::optional(job.a_file), job.b_file, machine}) {
    if (!input) continue;
    // A terminal or a socket may be both standard input and standard output, and then nothing is overwritten.
    const std::string path = is_standard_stream(*input) ? "/dev/stdin" : *input;
    std::error_code ignored;
    if (std::filesystem::is_regular_file(path, ignored) && are_same_file(output_path(timeline), path))
      throw InvalidArgument("--timeline would overwrite " + input_name(*input));
  }
  if (job.output_file && are_same_file(output_path(timeline), output_path(*job.output_file)))
    throw InvalidArgument("--timeline and --output cannot both write to " + *job.output_file);
}

/// A launcher gives standard input to the root alone.
Machine read_machine(const Processes& processes, const std::string& file) {
  if (!is_standard_stream(file)) return read_machine_profile(file);
  Machine machine;
  processes.on_root([&] { machine = read_machine_profile("/dev/stdin"); });
  return processes.from_root(machine);
}

}  // namespace

Command parse_arguments(const Processes& processes, int argc, const char* const* argv) {
  if (argc <= 1) return Demonstration{};
  Job job;
  Planning planning;
  Bench bench;
  std::optional<std::string> profile;
  CLI::App app{overview, "catrsm"};
  app.set_version_flag("--version", "catrsm " CATRSM_VERSION, "Print the version and exit");
  app.footer(sample_commands)
      ->require_subcommand(0, 1);  // Requiring one would hide which word was not known.
  add_solve(app, job);
  add_invert(app, job);
  add_factor(app, job);
  add_multiply(app, job);
  const CLI::App& plan_command = add_plan(app, planning);
  const CLI::App& bench_command = add_bench(app, bench, profile);
  try {
    app.parse(argc, argv);
    if (app.get_subcommands().empty()) throw CLI::RequiredError::Subcommand(1);
  } catch (const CLI::CallForHelp&) {
    return Help{app.help()};
  } catch (const CLI::CallForVersion& version) {
    return Help{std::string(version.what()) + '\n'};
  } catch (const CLI::ParseError& error) {
    throw InvalidArgument(std::string(error.what()) + " (see --help)");
  }
  const auto machine = machine_file(*app.get_subcommands().front());
  require_one_standard_input({job.a_file, job.b_file, machine});
  Call& call = plan_command.parsed() ? planning.call : bench_command.parsed() ? bench.call : job.call;
  if (call.timeline_file) require_own_file(*call.timeline_file, job, machine);
  if (machine) call.options.machine = read_machine(processes, *machine);
  if (plan_command.parsed()) return planning;
  if (profile) return Profiling{*profile};
  if (bench_command.parsed()) return bench;
  return job;
}

}  // namespace catrsm::cli
