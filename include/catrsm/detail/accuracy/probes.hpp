#pragma once

// The vectors v with which the guard probes an inverse X of a triangle L. inverse_residual.hpp has the
// test.
//
// Random signs alone would make a weak test. If X's columns differ greatly in size, X·v shows only the
// largest, and an error in any other goes unseen. So seven of the eight probes are scaled:
//
//   vⱼ = ±1 / X(i, j), where X(i, j) is the last entry of column j that is not near underflow.
//
// If X is dense, i is its last row. All columns then count alike in that row, however L's rows and columns
// are scaled. They may not count alike in rows far above it. So scaled probe k = 0, ..., 6 tests only the
// leading block of order ⌈(k + 1)·n/7⌉, takes its last entries within that block, and is zero beyond it.
// The eighth probe is plain signs, and tests all of X.
//
// "Leading" and "last" follow the order of substitution, which runs upwards in an upper triangle. The
// position of a row or column in that order is called its depth.

#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/magnitude.hpp>
#include <catrsm/detail/core/precision.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/quotient.hpp>
#include <catrsm/detail/core/random_signs.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/reduce.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace catrsm::detail {

/// The extent of each probe, for a triangle of a given order. The probes are the columns of a matrix V.
struct Probes {
  /// The number of probes. It is a rule of thumb: more would test more leading blocks, at a higher cost.
  static constexpr Index count = 8;
  /// The number of scaled probes, which come first.
  static constexpr Index scaled_count = count - 1;
  /// The index of the probe of plain signs.
  static constexpr Index plain = count - 1;

  Index order;    ///< The order n of the triangle.
  bool is_lower;  ///< Whether it is a lower triangle.

  Index depth_of(Index index) const { return is_lower ? index : order - 1 - index; }
  Index index_at(Index depth) const { return is_lower ? depth : order - 1 - depth; }

  /// Returns the indices of the leading block of a given order.
  Range leading(Index block_order) const {
    return is_lower ? Range{0, block_order} : Range{order - block_order, order};
  }

  /// Returns the order of the leading block that a probe tests.
  Index tested_order(Index probe) const {
    return std::min(order, ceil_div(order * (probe + 1), scaled_count));
  }

  /// Returns whether a row or column lies in the block that a probe tests.
  bool tests(Index probe, Index index) const { return depth_of(index) < tested_order(probe); }

  /// Returns where a table with an entry for each local column and each probe keeps that of (col, probe).
  static Index slot(Index col, Index probe) { return col * count + probe; }
};

/// Returns a table, indexed by Probes::slot, of the depth of the last entry that this rank holds in each
/// column of X, within each probe's block. If it holds none beyond the diagonal, the table has the depth of
/// the diagonal, as it always does for the plain probe. Entries near underflow are skipped.
template <class T>
std::vector<Index> depths_of_last_entries([[maybe_unused]] const Probes& probes, const Distributed<T>& x) {
  std::vector<Index> depths(x.local.cols() * Probes::count);
  if constexpr (Guardable<T>) {
    // The reciprocal of a usable entry must leave room for the products with X and L. As a rule of thumb,
    // the last quarter of the negative exponents is given up for that.
    const double least_usable = std::pow(smallest_normal_magnitude<T>(), 0.75);
    const IndexDistribution& rows = x.distribution.rows;
    const int my_row = x.rank_map().my_row();

    // A "position" numbers this rank's rows in the order of substitution.
    const auto local_row_at = [&](Index position) {
      return probes.is_lower ? position : x.local.rows() - 1 - position;
    };
    const auto positions_in_leading = [&](Index block_order) {
      return rows.held_by(my_row, probes.leading(block_order)).size();
    };
    std::array<Index, Probes::scaled_count> end_of_block{};
    for (Index probe = 0; probe < Probes::scaled_count; ++probe)
      end_of_block[probe] = positions_in_leading(probes.tested_order(probe));

    for (Index col = 0; col < x.local.cols(); ++col) {
      const Index diagonal_depth = probes.depth_of(x.distribution.cols.global(x.rank_map().my_col(), col));
      depths[Probes::slot(col, Probes::plain)] = diagonal_depth;

      // Each block contains the one before it. So a probe searches only the rows that its block adds,
      // backwards, and if it finds nothing there, the entry of the probe before it is still the last.
      Index last_depth = diagonal_depth;
      Index first_new = positions_in_leading(diagonal_depth + 1);
      for (Index probe = 0; probe < Probes::scaled_count; ++probe) {
        for (Index position = end_of_block[probe] - 1; position >= first_new; --position) {
          const Index row = local_row_at(position);
          if (magnitude(x.local(row, col)) < least_usable) continue;
          last_depth = probes.depth_of(rows.global(my_row, row));
          break;
        }
        depths[Probes::slot(col, probe)] = last_depth;
        first_new = std::max(first_new, end_of_block[probe]);
      }
    }
  }
  return depths;
}

/// Sets each V(j, probe) for which this rank holds the last entry X(i, j), and leaves the others alone. The
/// local rows of V match the local columns of X. `last_depths` has the depths of the last entries on any
/// rank.
template <class T>
void set_my_probe_entries(const Probes& probes, const Distributed<T>& x,
                          const std::vector<Index>& last_depths, const Distributed<T>& v) {
  CATRSM_EXPECTS(v.local.rows() == x.local.cols() && v.local.cols() == Probes::count);
  if (is_dry<T>) return;
  const IndexDistribution& rows = x.distribution.rows;
  const int my_row = x.rank_map().my_row();
  for (Index col = 0; col < x.local.cols(); ++col) {
    const Index j = x.distribution.cols.global(x.rank_map().my_col(), col);
    for (Index probe = 0; probe < Probes::count; ++probe) {
      const Index i = probes.index_at(last_depths[Probes::slot(col, probe)]);
      if (rows.owner(i) != my_row || !probes.tests(probe, j)) continue;

      const T sign = sign_at<T>(j, probe);
      const bool is_on_unit_diagonal = i == j && x.structure.unit;
      if (probe == Probes::plain || is_on_unit_diagonal) {
        v.local(col, probe) = sign;
      } else {
        v.local(col, probe) = quotient(sign, x.local(rows.count(my_row, i), col));
      }
    }
  }
}

/// Returns the probes V for the inverse X, with the distribution `shares`. It is collective over X's grid.
///
/// `face` is where the product X·V needs V: every rank of a process column has the rows that match its
/// columns of X. `shares` splits those rows among these ranks.
template <class T, class Context>
Distributed<T> make_probes(const Context& context, const Probes& probes, const Distributed<T>& x,
                           const Distribution& face, const Distribution& shares) {
  CATRSM_EXPECTS(x.rows() == probes.order && x.cols() == probes.order);
  const Group process_column = face.rank_map.replica_group();
  const std::vector<Index> last_depths =
      maximum(context, process_column, depths_of_last_entries(probes, x), "the guard's probes");

  // One rank of the process column sets each entry, and the others have zero there, so a sum collects V.
  const Distributed<T> my_entries = x.zeros_on(face);
  set_my_probe_entries(probes, x, last_depths, my_entries);
  Distributed<T> v = x.zeros_on(shares);
  reduce(context, my_entries, v);
  return v;
}

}  // namespace catrsm::detail
