// Copies .npy files through distributed matrices, for numpy_round_trip.py.
//
//     npy_copy [SIMULATED_RANKS]
//
// Without the argument, it runs on MPI's ranks. It reads the file jobs.txt in the current folder. Each of its
// lines is "SOURCE DTYPE VIEW TARGET". DTYPE is NumPy's name for the scalar to read into. VIEW says what to
// write: "plain", "transpose", "adjoint", or "corner" for the last 2 × 2 entries. An error goes to TARGET.

#include <catrsm/interop/npy.hpp>
#include <catrsm/mpi.hpp>

#include <complex>
#include <fstream>
#include <iostream>
#include <string>

namespace {
using namespace catrsm;

struct Job {
  std::string source;
  std::string dtype;
  std::string view;
  std::string target;
};

template <class T, class G>
void copy_file(const G& grid, const Job& job) {
  const auto a = read_npy<T>(grid, job.source, BlockCyclic{3, 2});
  if (job.view == "transpose") return write_npy(job.target, transpose(a));
  if (job.view == "adjoint") return write_npy(job.target, adjoint(a));
  write_npy(job.target, job.view == "corner" ? a.block(a.rows() - 2, a.cols() - 2, 2, 2) : a.view());
}

void run_jobs(const Communicator auto& world) {
  const Grid grid{world};
  std::ifstream jobs("jobs.txt");
  for (Job job; jobs >> job.source >> job.dtype >> job.view >> job.target;) {
    try {
      if (job.dtype == "float32") copy_file<float>(grid, job);
      if (job.dtype == "float64") copy_file<double>(grid, job);
      if (job.dtype == "complex64") copy_file<std::complex<float>>(grid, job);
      if (job.dtype == "complex128") copy_file<std::complex<double>>(grid, job);
    } catch (const FileError& error) {
      if (world.rank() == world.size() - 1) std::ofstream(job.target) << error.what();
    }
  }
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc > 1) {
    simulate(std::stoi(argv[1]), [](const Simulated& world) { run_jobs(world); });
    return 0;
  }
  MPI_Init(&argc, &argv);
  run_jobs(Mpi{MPI_COMM_WORLD});
  return MPI_Finalize();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
