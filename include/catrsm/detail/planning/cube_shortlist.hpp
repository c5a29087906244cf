#pragma once

// A large grid makes too many cubes to price each in full. The paper's short formula for the cost of MM,
// its matrix product, picks the few that are worth it.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/sort.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/index.hpp>

#include <bit>
#include <cstddef>

namespace catrsm::detail {

/// Returns the paper's cost of MM on a cube, in seconds, for a B of this many columns. Only `fraction` of A's
/// entries count. It ignores the layouts' imbalance, the copies within a rank, and the workspace.
inline Amount rough_product_seconds(const CostModel& model, const Partition& a, Amount fraction,
                                    Index columns, const Cube& cube) {
  // An allgather or a reduce-scatter of a piece sends all but the rank's own share. A move to or from the
  // shares adds one message, and that share.
  const auto collective = [&](int ranks, Amount entries) {
    return model.send(ceil_log2(ranks), entries * (ranks - 1) / ranks).seconds;
  };
  const auto collective_with_move = [&](int ranks, Amount entries) {
    const int shares_sent = (ranks - 1) + 1;
    return model.send(ceil_log2(ranks) + 1, entries * shares_sent / ranks).seconds;
  };

  const Amount rows = ceil_div(a.rows.size(), cube.rows);
  const Amount inner = ceil_div(a.cols.size(), cube.inner);
  const Amount cols = ceil_div(columns, cube.layers);
  const Amount a_entries = fraction * rows * inner;
  const Amount get_a = coarsens(cube, a.grid_shape()) ? collective(cube.layers, a_entries)
                                                      : collective_with_move(cube.layers, a_entries);
  const Amount get_b = cube.rows > 1 ? collective_with_move(cube.rows, inner * cols) : 0;
  const Amount reduce_c = cube.inner > 1 ? collective_with_move(cube.inner, rows * cols) : 0;
  return get_a + get_b + reduce_c + model.arithmetic(a_entries * cols).seconds;
}

/// Returns the `count` fastest cubes by that formula, and up to three whose merits it cannot see. One leaves
/// C where it is, and so copies the least. The others have one layer, and so need the least workspace.
inline List<Cube> shortlist_cubes(const CostModel& model, const Partition& a, Amount fraction, Index columns,
                                  std::size_t count) {
  const GridShape grid = a.grid_shape();
  List<Cube> cubes = possible_cubes(grid);
  // The key must be an integer. Doubles that are not negative are in the same order as their bit patterns.
  sort_by(cubes, [&](const Cube& cube) {
    const Amount seconds = rough_product_seconds(model, a, fraction, columns, cube);
    return std::bit_cast<Index>(static_cast<double>(seconds));
  });
  cubes.truncate(count);

  const GridShape square = squarest(grid.ranks());
  append_if_new(cubes, stationary_cube(grid));
  append_if_new(cubes, {grid.rows, grid.cols, 1});
  append_if_new(cubes, {square.rows, square.cols, 1});
  return cubes;
}

}  // namespace catrsm::detail
