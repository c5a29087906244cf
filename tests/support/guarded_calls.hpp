#pragma once

// Solves and inversions of whole Eigen matrices, for the tests of accuracy and of the guard.

#include "families.hpp"
#include "world.hpp"

namespace support {

struct Answer {
  Report report;
  Eigen::MatrixXd x;  ///< The solution or the inverse, which only the root has.
};

/// Equivalent ways to ask for the solution of L·X = B.
enum class Call {
  left,       ///< Solves L·X = B as it stands.
  right,      ///< Solves Xᵀ·Lᵀ = Bᵀ.
  backwards,  ///< Reverses the order of all rows and columns, which makes the triangle an upper one.
  prepared    ///< Solves L·X = B with a Solver.
};

/// Scatters the system, solves it in the way that `call` says, and gathers the solution of L·X = B.
inline Answer solve_system(const Grid<World>& grid, const LinearSystem& system, const Options& options,
                           Call call = Call::left, Index layout_block = 8) {
  // Transposing and reversing are their own inverses, so this also turns the solution back.
  const auto rearranged = [&](const Eigen::MatrixXd& m) -> Eigen::MatrixXd {
    if (call == Call::right) return m.transpose();
    if (call == Call::backwards) return m.reverse();
    return m;
  };
  const auto a = scatter(grid, rearranged(system.a), BlockCyclic{layout_block});
  auto x = scatter(grid, rearranged(system.b), BlockCyclic{layout_block});
  Report report;
  if (call == Call::left) report = trsm(lower(a), x, options);
  if (call == Call::right) report = trsm(x, upper(a), options);
  if (call == Call::backwards) report = trsm(upper(a), x, options);
  if (call == Call::prepared) report = Solver(lower(a), system.b.cols(), options).solve(x);
  return {report, rearranged(gather(x))};
}

/// Scatters the lower triangle `a`, inverts it, and gathers the inverse. With `Half::upper`, the library is
/// given the upper triangle that results from reversing the rows and columns.
inline Answer invert_triangle(const Grid<World>& grid, const Eigen::MatrixXd& a, const Options& options,
                              Half given_as = Half::lower, Index layout_block = 8) {
  const bool backwards = given_as == Half::upper;
  auto x = scatter(grid, backwards ? Eigen::MatrixXd(a.reverse()) : a, BlockCyclic{layout_block});
  const Report report = trtri(triangle(x, given_as), options);
  const Eigen::MatrixXd whole = gather(x);
  return {report, backwards ? Eigen::MatrixXd(whole.reverse()) : whole};
}

/// Returns options that leave the most to inversion. The whole triangle is one diagonal block, and it is
/// inverted by recursion down to single entries.
inline Options one_inverse() {
  constexpr Index larger_than_any_triangle = 1 << 20;
  return {.algorithm = Algorithm::iterative, .block = larger_than_any_triangle, .inversion_block = 1};
}

/// Returns the options of `one_inverse`, but with the guard off, as in the published algorithm.
inline Options one_unguarded_inverse() {
  Options options = one_inverse();
  options.guard = false;
  return options;
}

}  // namespace support
