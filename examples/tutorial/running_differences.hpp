#pragma once

// Distributed code is written once, for any communicator. simulated.cpp runs this on threads, mpi.cpp under
// mpirun, and own_test.cpp in a unit test.

#include <catrsm/catrsm.hpp>

/// Solves L·X = B, where L is a lower triangle of ones. L takes running sums, so X has B's differences.
///
/// Every rank calls it. The first gets X, and the others an empty matrix.
template <catrsm::Communicator World>
Eigen::MatrixXd running_differences(const World& world, catrsm::Index n, catrsm::Index k) {
  using catrsm::Index;

  // The ranks, as a rectangle that is as near to square as can be.
  const catrsm::Grid grid{world};

  // Each rank makes only its own entries. With i·j in B, X has j everywhere below its first row.
  const auto ones = catrsm::generate(grid, n, n, [](Index, Index) { return 1.0; });
  auto x = catrsm::generate(grid, n, k, [](Index i, Index j) { return static_cast<double>(i * j); });

  catrsm::trsm(catrsm::lower(ones), x);  // X := L⁻¹·X
  return catrsm::gather(x);
}
