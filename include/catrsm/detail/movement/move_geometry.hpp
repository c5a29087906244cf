#pragma once

// What a move of one matrix looks like, without its entries.
//
// Rows and columns are distributed independently. So the piece at (i, j) of the source has entries for the
// piece at (k, l) of the target just when process rows i and k have a row of the matrix in common, and
// process columns j and l have a column in common. Two lists of links thus describe all the messages.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/links.hpp>
#include <catrsm/detail/local/structure.hpp>

#include <utility>

namespace catrsm::detail {

/// One of the two ends of a move. Ranks send at the source, and receive at the target.
enum class MoveEnd { source, target };

/// The two distributions of a move, and the links between their parts. Neither of them is replicated.
struct MoveGeometry {
  MoveGeometry(Distribution from, Distribution to, Structure moved)
      : source(std::move(from)),
        target(std::move(to)),
        structure(moved),
        row_links(source.rows, target.rows),
        col_links(source.cols, target.cols) {
    CATRSM_EXPECTS(source.rank_map.layers() == 1 && target.rank_map.layers() == 1);
  }

  const Distribution& distribution_at(MoveEnd end) const { return end == MoveEnd::source ? source : target; }

  Distribution source;
  Distribution target;
  Structure structure;  ///< The entries that move.
  Links row_links;      ///< The pairs of a source's and a target's process row that have rows in common.
  Links col_links;      ///< The same for process columns.
};

/// Returns how many parts at the other end have indices in common with `part` at this `end`. That is 0 just
/// when the part holds no index.
inline int linked_part_count(const Links& links, MoveEnd end, int part) {
  return end == MoveEnd::source ? links.out_degree(part) : links.in_degree(part);
}

}  // namespace catrsm::detail
