#pragma once

#include <catrsm/algorithms/options.hpp>
#include <catrsm/comm/agreement.hpp>
#include <catrsm/driver/report.hpp>
#include <catrsm/matrix/checks.hpp>
#include <catrsm/matrix/triangle.hpp>

// What the entry points check before they plan.

#include <algorithm>

namespace catrsm::detail {

inline void check_options(Agreement& agreement, const Options& options, int ranks) {
  agreement.expect_alike(fingerprint(options));
  agreement.require(options.algorithm >= Algorithm::automatic && options.algorithm <= Algorithm::substitution,
                    "there is no such algorithm");
  agreement.require(options.block >= 0, "the block is ", options.block, ", but cannot be negative");
  agreement.require(options.inversion_block >= 0, "the inversion block is ", options.inversion_block,
                    ", but cannot be negative");
  agreement.require(options.workspace_limit >= 0, "the workspace limit is ", options.workspace_limit,
                    ", but cannot be negative");
  const auto [rows, inner, layers] = options.cube.value_or(Cube{});
  agreement.require(rows > 0 && inner > 0 && layers > 0 && rows <= ranks / inner / layers, "a ", rows, " x ",
                    inner, " x ", layers, " cube cannot be made of ", ranks, " ranks");
  const auto& [per_message, per_word, per_flop, per_copy] = options.machine;
  for (const double cost : {per_message, per_word, per_flop, per_copy}) {
    agreement.require(is_cost(cost), "the machine's costs must be from 0 to 1e100");
  }
}

template <class View>
void check_options(Agreement& agreement, const Options& options, const View& on) {
  check_options(agreement, options, on.grid().rows() * on.grid().cols());
}

template <class View>
void check_square(Agreement& agreement, const Triangle<View>& a) {
  agreement.expect_alike(a.half, a.diagonal);
  agreement.require(a.matrix.rows() == a.matrix.cols(), "A is ", a.matrix.rows(), " x ", a.matrix.cols(),
                    ", but a triangle must be square");
}

/// Which side of B the triangle was on, before both were transposed to bring it to the left.
enum class Side { left, right };

template <class ViewA, class ViewB>
void check_triangle_and_b(Agreement& agreement, Side side, const Triangle<ViewA>& a, const ViewB& b) {
  check_operand(agreement, "B", b);
  check_input(agreement, "A", a.matrix, "B", b);
  check_square(agreement, a);
  agreement.require(a.matrix.cols() == b.rows(), "A is ", a.matrix.rows(), " x ", a.matrix.cols(),
                    ", but B has ", b.rows(), side == Side::left ? " rows" : " columns");
}

/// The first zero that this rank holds on the diagonal, or the size if it holds none.
template <class T>
Index first_zero(const Distributed<T>& a) {
  Index first = a.rows();
  if (a.shape.unit) return first;
  for_each_on_diagonal(a, [&](Index i, Index row, Index col) {
    if (a.local(row, col) == T(0)) first = std::min(first, i);
  });
  return first;
}

template <class View>
void check_diagonal(Agreement& agreement, const Triangle<View>& a) {
  if (!agreement.sound()) return;
  if (const Index zero = first_zero(entries_of(a)); zero < a.matrix.rows()) agreement.found_zero_at(zero);
}

/// The report of a call, with the agreement that came before it among the predicted costs.
template <class G>
Report with_agreement(Report report, const G& grid, const Options& options) {
  if (report.plan.block > 0) add_agreement(report.plan.predicted, grid.rows() * grid.cols(), options.machine);
  return report;
}

}  // namespace catrsm::detail
