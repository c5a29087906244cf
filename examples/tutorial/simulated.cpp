// Runs the solve of running_differences.hpp on 16 simulated ranks, in one process and with no MPI.

#include "running_differences.hpp"

#include <iostream>

int main() try {
  Eigen::MatrixXd x;

  // Each rank is a thread that runs this function, so only one of them may write to x.
  const catrsm::Costs costs = catrsm::simulate(16, [&](auto world) {
    const Eigen::MatrixXd mine = running_differences(world, 400, 100);
    if (world.rank() == 0) x = mine;
  });

  std::cout << "x(399, 7) = " << x(399, 7) << ", after " << costs.messages << " messages and " << costs.words
            << " words on the critical path\n";
  return x(399, 7) == 7 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
