#pragma once

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/index.hpp>

#include <optional>

namespace catrsm::detail {

/// A matrix on A's grid, or on the transpose of it, as a plan sees it.
struct Operand : Partition {
  bool on_transposed_grid = false;
  /// Whether it stands for several panels of columns, which start on different parts or within different
  /// blocks.
  bool start_varies = false;

  /// The leading rows and columns, as a stand-in for each panel of that width.
  Operand leading_block(Index height, Index width) const {
    const bool panels_differ = width < cols.size() && !cols.slice({width, cols.size()}).matches(cols);
    return {detail::leading_block(*this, height, width), on_transposed_grid, start_varies || panels_differ};
  }
  bool is_line() const { return rows.parts() == 1 || cols.parts() == 1; }
};

/// Which operands already lie as the faces of a cube want them, and so what it costs to bring them there. A
/// plan has no placements to compare, so this reasons from the sides alone. To err towards "moves" is safe.
class Alignment {
 public:
  Alignment(const CostModel& model, const Partition& a, const IndexDistribution& columns,
            const CubeLayout& layout)
      : faces(Faces::around({layout.distribute_a(a), {}}, layout.distribute_columns(columns))),
        anywhere{a.grid_shape().ranks()},
        model_(model),
        cube_(layout.cube),
        coarse_(coarsens(cube_, a.grid_shape())),
        own_block_(layout.block == 0),
        own_columns_(layout.column_block == 0) {}

  bool a_stays() const { return a_in_shares() && cube_.layers == 1; }
  bool b_stays(const Operand& m) const {
    return cube_.rows == 1 && lies_as(m, faces.b) && (m.on_transposed_grid || m.is_line());
  }
  bool c_stays(const Operand& m) const {
    return cube_.inner == 1 && lies_as(m, faces.c) && (!m.on_transposed_grid || m.is_line());
  }
  /// Whether a matrix lies as the shares of C's face do, when those are cut by columns. The first share
  /// is always on the same rank, so only some of the panels of a matrix whose `start_varies` do.
  bool c_in_shares(const Operand& m) const {
    return c_stays(m) || (a_stays() && !m.on_transposed_grid && !m.start_varies && own_columns_ &&
                          m.matches(faces.c.split_by_cols(cube_.inner)));
  }
  /// Whether each rank's piece of a matrix is part of its piece of C's face, however the columns are dealt.
  bool is_within_c(const Operand& m) const {
    return a_stays() && !m.on_transposed_grid && m.rows.matches(faces.c.rows);
  }
  /// The way to or from C's face.
  Path near_c(const Operand& m) const {
    return {anywhere.ranks, a_in_shares() && cube_.inner == 1 && own_columns_ && !m.on_transposed_grid &&
                                m.rows.refines(faces.c.rows)};
  }

  /// Replicating A, or a corner of it.
  Estimate get_a(const Partition& a, Amount fill = 1) const {
    if (a_stays()) return {};
    return replicate_cost(model_, a, leading_block(faces.a, a.rows.size(), a.cols.size()), cube_.layers,
                          unless(a_in_shares()), fill);
  }
  Estimate get_b(const Operand& m) const {
    if (b_stays(m)) return {};
    const bool in_shares = coarse_ && own_columns_ && cube_.inner == 1 && !m.on_transposed_grid &&
                           m.rows.parts() == cube_.rows && m.matches(faces.b.split_like(m, cube_.rows));
    return replicate_cost(model_, m, faces.b, cube_.rows, unless(in_shares));
  }
  std::optional<Path> unless(bool in_shares) const {
    return in_shares ? std::nullopt : std::optional(anywhere);
  }

  Faces faces;  ///< with no placements
  Path anywhere;

 private:
  bool a_in_shares() const { return coarse_ && own_block_; }
  bool lies_as(const Partition& m, const Partition& face) const {
    return coarse_ && m.matches(face) && (own_block_ || face.rows.parts() == 1) &&
           (own_columns_ || cube_.layers == 1);
  }

  const CostModel& model_;
  Cube cube_;
  bool coarse_;
  bool own_block_;
  bool own_columns_;
};

}  // namespace catrsm::detail
