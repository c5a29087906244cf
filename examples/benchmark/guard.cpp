// Measures what the guard costs. It alternates guarded calls of trsm or trtri with unguarded ones, or with
// substitution if the matrix is one that the guard rejects. Each call is marked as a region for
// network/mpi_project.py. `run`, beside this file, makes the table from those regions.

#include "../support/easy_matrix.hpp"

#include <catrsm/mpi.hpp>

#include <CLI/CLI.hpp>

#include <iostream>

namespace {
using namespace catrsm;

struct Arguments {
  Index n = 0;
  Index k = 0;
  bool spoiled = false;
  int repeats = 5;
};

/// Returns an entry of a slightly damped fourth-difference matrix. Its inverse has huge entries, whose
/// products with a right-hand side cancel, so the guard rejects it.
double hard_entry(Index i, Index j) {
  constexpr std::array binomials{1, 4, 6, 4, 1};
  return i >= j && i - j < std::ssize(binomials) ? binomials[i - j] * std::pow(-0.999, i - j) : 0;
}

/// Makes the calls, and returns whether the guard always gave the verdict that was to be timed.
bool alternate(const Arguments& arguments) {
  const Index n = arguments.n;
  const bool inverts = arguments.k == 0;
  const Grid grid{Mpi{MPI_COMM_WORLD}};
  const BlockCyclic layout{64};
  const auto entry = [&](Index i, Index j) {
    return arguments.spoiled ? hard_entry(i, j) : examples::easy_entry(n, i, j);
  };
  const auto a = generate(grid, n, n, entry, layout);
  auto given =
      inverts
          ? a
          : generate(grid, n, arguments.k, [](Index i, Index j) { return examples::noise(i, j, 1); }, layout);
  if (!inverts) trmm(lower(a), given);
  auto x = given;

  const Options other =
      arguments.spoiled ? Options{.algorithm = Algorithm::substitution} : Options{.guard = false};
  bool as_meant = true;
  for (int round = 0; round <= arguments.repeats; ++round) {
    for (const bool guarded : {true, false}) {
      redistribute(given, x);
      const Options options = guarded ? Options{} : other;
      MPI_Barrier(MPI_COMM_WORLD);
      if (round > 0) MPI_Pcontrol(1);
      const Report report = inverts ? trtri(lower(x), options) : trsm(lower(a), x, options);
      if (round > 0) MPI_Pcontrol(0);
      if (guarded)
        as_meant = as_meant && report.verdict == (arguments.spoiled ? Verdict::rejected : Verdict::accepted);
    }
  }
  return as_meant;
}

}  // namespace

int main(int argc, char** argv) try {
  Arguments arguments;
  CLI::App app{"Runs trsm or trtri with the guard and without it, under mpirun"};
  app.add_option("n", arguments.n, "The order of L")->required()->check(CLI::PositiveNumber);
  app.add_option("k", arguments.k, "The right-hand sides, or 0 to invert")->check(CLI::NonNegativeNumber);
  app.add_flag("--spoiled", arguments.spoiled, "Have the guard reject L, and compare with substitution");
  app.add_option("--repeats", arguments.repeats)->check(CLI::PositiveNumber);
  CLI11_PARSE(app, argc, argv);

  MPI_Init(&argc, &argv);
  const bool as_meant = alternate(arguments);
  if (!as_meant && boost::mpi::communicator().rank() == 0)
    std::cerr << "guard: the verdict is not the one that was to be timed\n";
  MPI_Finalize();
  return as_meant ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "guard: " << error.what() << '\n';
  return 1;
}
