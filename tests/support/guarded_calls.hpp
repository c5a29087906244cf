#pragma once

#include "families.hpp"
#include "world.hpp"

namespace support {

struct Answer {
  Report report;
  Eigen::MatrixXd x;  ///< on the root
};

enum class Call { left, right, backwards, prepared };

/// One system, put to the library in one of several ways.
inline Answer solve_system(const Grid<World>& grid, const LinearSystem& system, const Options& options,
                           Call call = Call::left, Index layout_block = 8) {
  const auto posed = [&](const Eigen::MatrixXd& m) {
    if (call == Call::right) return Eigen::MatrixXd(m.transpose());
    return call == Call::backwards ? Eigen::MatrixXd(m.reverse()) : m;
  };
  const auto a = scatter(grid, posed(system.a), BlockCyclic{layout_block});
  auto x = scatter(grid, posed(system.b), BlockCyclic{layout_block});
  Report report;
  if (call == Call::left) report = trsm(lower(a), x, options);
  if (call == Call::right) report = trsm(x, upper(a), options);
  if (call == Call::backwards) report = trsm(upper(a), x, options);
  if (call == Call::prepared) report = Solver(lower(a), system.b.cols(), options).solve(x);
  return {report, posed(gather(x))};
}

inline Answer invert_triangle(const Grid<World>& grid, const Eigen::MatrixXd& a, const Options& options,
                              bool backwards = false, Index layout_block = 8) {
  auto x = scatter(grid, backwards ? Eigen::MatrixXd(a.reverse()) : a, BlockCyclic{layout_block});
  const Report report = trtri(triangle(x, backwards ? Half::upper : Half::lower), options);
  const Eigen::MatrixXd whole = gather(x);
  return {report, backwards ? Eigen::MatrixXd(whole.reverse()) : whole};
}

inline Options one_inverse(bool guard = true) {
  return {.algorithm = Algorithm::iterative, .block = 1 << 20, .inversion_block = 1, .guard = guard};
}

}  // namespace support
