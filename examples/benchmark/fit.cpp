// Times one least-squares fit by catrsm and by ScaLAPACK's pdgels, alternately, and checks every answer. It
// prints a JSON object for each timed call. `run`, beside this file, makes the tables from them.

#include "../support/blacs_array.hpp"
#include "../support/easy_matrix.hpp"
#include "../support/scalapack.hpp"

#include <CLI/CLI.hpp>
#include <catrsm/interop/scalapack.hpp>
#include <nlohmann/json.hpp>

#include <cmath>
#include <iostream>
#include <sstream>
#include <vector>

namespace {
using namespace catrsm::examples;

struct Arguments {
  int m = 1;
  int n = 1;
  std::string matrix = "random";
  std::array<int, 2> grid{1, 1};
  int block = 32;
  int repeats = 3;
};

/// Returns entry (i, j) of A.
double entry_of(const Arguments& arguments, int i, int j) {
  if (arguments.matrix == "random") return noise(i, j, 0);
  // Column j is a Gaussian bump around the j-th of n evenly spaced centres, sampled at random points. At a
  // width of 3.2 spacings, neighbouring bumps overlap so much that the condition number is above 10¹⁰.
  constexpr double width = 3.2;
  const double distance = ((noise(i, 0, 1) + 0.5) * (arguments.n - 1) - j) / width;
  // Far from its centre a bump is cut off, since subnormal numbers would slow both libraries down.
  constexpr double reach = 10;
  return std::abs(distance) < reach ? std::exp(-distance * distance) : 0;
}

/// Overwrites the first n rows of B with the fit.
void fit_by_scalapack(BlacsArray& a, BlacsArray& b) {
  const int m = a.rows();
  const int n = a.cols();
  const int one = 1;
  int info = 0;
  const auto call = [&](double* work, int size) {
    pdgels_("N", &m, &n, &one, a.data(), &one, &one, a.descriptor(), b.data(), &one, &one, b.descriptor(),
            work, &size, &info, 1);
  };
  double size_wanted = 0;
  call(&size_wanted, -1);
  std::vector<double> work(static_cast<std::size_t>(size_wanted));
  call(work.data(), static_cast<int>(size_wanted));
}

/// Runs one untimed round and then the timed ones, and returns whether every answer was right.
bool compare(const Arguments& arguments, bool prints) {
  int context = 0;
  Cblacs_get(-1, 0, &context);
  Cblacs_gridinit(&context, "Row", arguments.grid[0], arguments.grid[1]);
  const auto grid = catrsm::blacs_grid(context);
  const auto array = [&](int cols, const auto& entry) {
    BlacsArray made(MPI_COMM_WORLD, context, arguments.m, cols, arguments.block, entry);
    made.require_full_leading_dimension();
    return made;
  };
  const auto view = [&](BlacsArray& of, int rows) {
    return catrsm::scalapack_view(grid, rows, of.cols(), of.data(), 1, 1, of.descriptor());
  };

  // B lies in the span of A, so a backward stable fit leaves a residual of the order of ε.
  const BlacsArray given_a = array(arguments.n, [&](int i, int j) { return entry_of(arguments, i, j); });
  const Eigen::VectorXd wanted = given_a.times(Eigen::VectorXd::Ones(arguments.n));
  BlacsArray given_b = array(1, [&](int i, int) { return wanted[i]; });

  bool right = true;
  std::ostringstream lines;  // Printing at once would wake mpirun during the next timed call.
  for (int round = 0; round <= arguments.repeats; ++round) {
    for (const bool is_ours : {true, false}) {
      BlacsArray a = given_a;
      BlacsArray x = given_b;
      int passes = 0;
      MPI_Barrier(MPI_COMM_WORLD);
      // MPI_Pcontrol marks the region that network/mpi_project.py projects onto a cluster.
      if (round > 0) MPI_Pcontrol(1);
      const double start = MPI_Wtime();
      if (is_ours) {
        passes = catrsm::least_squares(view(a, arguments.m), view(given_b, arguments.m), view(x, arguments.n))
                     .passes;
      } else {
        fit_by_scalapack(a, x);
      }
      double seconds = MPI_Wtime() - start;
      if (round > 0) MPI_Pcontrol(0);
      MPI_Allreduce(MPI_IN_PLACE, &seconds, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);

      const Eigen::VectorXd coefficients = x.times(Eigen::VectorXd::Ones(1)).head(arguments.n);
      right = right && (given_a.times(coefficients) - wanted).norm() < 1e-12 * wanted.norm();
      if (round > 0) lines << nlohmann::json{{"ms", 1e3 * seconds}, {"passes", passes}} << '\n';
    }
  }
  if (prints) std::cout << lines.str();
  return right;
}

}  // namespace

int main(int argc, char** argv) try {
  Arguments arguments;
  CLI::App app{"Times least_squares and pdgels side by side, under mpirun"};
  app.add_option("m", arguments.m, "The rows of A")->required()->check(CLI::PositiveNumber);
  app.add_option("n", arguments.n, "The columns of A, at most m")->required()->check(CLI::PositiveNumber);
  app.add_option("--matrix", arguments.matrix)->check(CLI::IsMember({"random", "bumps"}));
  app.add_option("--grid", arguments.grid, "Rows and columns of ranks")->required();
  app.add_option("--block", arguments.block, "Of the layout")->check(CLI::PositiveNumber);
  app.add_option("--repeats", arguments.repeats)->check(CLI::PositiveNumber);
  CLI11_PARSE(app, argc, argv);

  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const bool right = compare(arguments, rank == 0);
  if (!right && rank == 0) std::cerr << "fit: an answer was wrong\n";
  MPI_Finalize();
  return right ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "fit: " << error.what() << '\n';
  return 1;
}
