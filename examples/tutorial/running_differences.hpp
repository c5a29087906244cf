#pragma once

// Distributed code is written once, for any communicator. simulated.cpp runs this on threads, mpi.cpp under
// mpirun, and own_test.cpp in a unit test.

#include <catrsm/catrsm.hpp>

/// Solves L·X = B, where L is a lower triangle of ones. Multiplying by L takes running sums down each
/// column, so X holds the differences between consecutive rows of B.
///
/// Every rank calls it. Rank 0 gets X, and the others an empty matrix.
template <catrsm::Communicator World>
Eigen::MatrixXd running_differences(const World& world, catrsm::Index n, catrsm::Index k) {
  using catrsm::Index;

  // The grid arranges the ranks in a rectangle that is as nearly square as possible.
  const catrsm::Grid grid{world};

  // Each rank makes only its own entries. Since B(i, j) = i·j, X(i, j) = j for every i > 0.
  const auto ones = catrsm::generate(grid, n, n, [](Index, Index) { return 1.0; });
  auto x = catrsm::generate(grid, n, k, [](Index i, Index j) { return static_cast<double>(i * j); });

  catrsm::trsm(catrsm::lower(ones), x);  // X := L⁻¹·X
  return catrsm::gather(x);
}
