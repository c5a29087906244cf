// Runs the solve of running_differences.hpp on MPI ranks:
//
//   mpirun -np 4 build/examples/tutorial/mpi

#include "running_differences.hpp"

#include <catrsm/mpi.hpp>

#include <iostream>

int main() try {
  const boost::mpi::environment mpi;  // Calling MPI_Init and MPI_Finalize yourself works too.
  const catrsm::Mpi world{MPI_COMM_WORLD};

  const Eigen::MatrixXd x = running_differences(world, 400, 100);
  if (world.rank() != 0) return 0;

  std::cout << "x(399, 7) = " << x(399, 7) << ", on " << world.size() << " ranks\n";
  return x(399, 7) == 7 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
