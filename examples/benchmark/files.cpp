// Writes the easy matrix as a .npy file, or times the reading of such a file and checks every entry. It
// prints a JSON object. `run`, beside this file, makes the tables.

#include "../support/easy_matrix.hpp"

#include <CLI/CLI.hpp>
#include <catrsm/interop/npy.hpp>
#include <catrsm/mpi.hpp>

#include <exception>
#include <iostream>
#include <stdexcept>
#include <string>

namespace {
using namespace catrsm;

struct Arguments {
  std::string action;
  std::string path;
  Index rows = 1;
  Index cols = 1;
  Index block = BlockCyclic{}.block_rows;
  bool by_rows = false;
};

/// Returns the time from when the first rank starts `work` until the last has finished it.
double seconds_on_all_ranks(const auto& work) {
  MPI_Barrier(MPI_COMM_WORLD);
  const double start = MPI_Wtime();
  work();
  MPI_Barrier(MPI_COMM_WORLD);
  return MPI_Wtime() - start;
}

double time_writing(const Grid<Mpi>& grid, const Arguments& arguments) {
  // A file has the order of the view that is written, so one by rows comes from a transposed view.
  auto stored = arguments.by_rows
                    ? zeros<double>(grid, arguments.cols, arguments.rows, BlockCyclic{arguments.block})
                    : zeros<double>(grid, arguments.rows, arguments.cols, BlockCyclic{arguments.block});
  const auto a = arguments.by_rows ? transpose(stored) : stored.view();
  fill(a, [&](Index i, Index j) { return examples::easy_entry(a.rows(), i, j); });
  return seconds_on_all_ranks([&] { write_npy(arguments.path, a); });
}

double time_reading(const Grid<Mpi>& grid, const Arguments& arguments) {
  auto matrix = zeros<double>(grid, 0, 0);
  const double seconds = seconds_on_all_ranks(
      [&] { matrix = read_npy<double>(grid, arguments.path, BlockCyclic{arguments.block}); });
  const auto a = matrix.view();
  for (Index j = 0; j < a.local_cols(); ++j) {
    const Index col = a.global_col(j);
    for (Index i = 0; i < a.local_rows(); ++i) {
      if (a.local(i, j) != examples::easy_entry(a.rows(), a.global_row(i), col))
        throw std::runtime_error("an entry was read wrongly");
    }
  }
  return seconds;
}

}  // namespace

int main(int argc, char** argv) try {
  Arguments arguments;
  CLI::App app("Times the writing or the reading of a .npy file.");
  app.add_option("action", arguments.action)->required()->check(CLI::IsMember({"write", "read"}));
  app.add_option("path", arguments.path)->required();
  app.add_option("--rows", arguments.rows, "The rows to write");
  app.add_option("--cols", arguments.cols, "The columns to write");
  app.add_flag("--by-rows", arguments.by_rows, "Write in C's order");
  app.add_option("--block", arguments.block, "The block size of the layout");
  CLI11_PARSE(app, argc, argv);

  MPI_Init(&argc, &argv);
  const Mpi world{MPI_COMM_WORLD};
  const Grid grid{world};
  const double seconds =
      arguments.action == "write" ? time_writing(grid, arguments) : time_reading(grid, arguments);
  if (world.rank() == 0) std::cout << R"({"seconds": )" << seconds << "}\n";
  return MPI_Finalize();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return MPI_Abort(MPI_COMM_WORLD, 1);
}
