#pragma once

#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/patch.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <limits>
#include <memory>

namespace catrsm::detail {

/// What the algorithms work on: a distribution, and this rank's piece of it. Copies and blocks share the
/// entries, as pointers do, and keep them alive if the library allocated them.
template <class T>
struct Distributed {
  Distribution distribution;
  LocalMatrix<T> local;
  Structure structure{};
  std::shared_ptr<const Buffer<T>> storage{};

  static Distributed allocate(const Distribution& distribution, MemoryOrder order, Use use = Use::workspace) {
    const Index rows = distribution.local_rows();
    const Index cols = distribution.local_cols();
    constexpr Index most = std::numeric_limits<Index>::max();
    auto storage =
        std::make_shared<const Buffer<T>>(cols > 0 && rows > most / cols ? most : rows * cols, use);
    return {distribution, LocalMatrix<T>::dense(storage->data(), rows, cols, order), {}, storage};
  }

  /// Room for this matrix elsewhere. It is stored the same way round, so that moving it never transposes.
  Distributed uninitialized_on(const Distribution& elsewhere) const {
    return allocate(elsewhere, local.order()).with_structure(structure);
  }
  Distributed zeros_on(const Distribution& elsewhere) const {
    Distributed zeros = allocate(elsewhere, local.order());
    detail::fill(zeros.local, T(0));
    return zeros;
  }

  Index rows() const { return distribution.rows.size(); }
  Index cols() const { return distribution.cols.size(); }
  bool empty() const { return rows() == 0 || cols() == 0; }
  const RankMap& rank_map() const { return distribution.rank_map; }
  bool is_on_one_rank() const { return rank_map().grid_shape().ranks() == 1; }
  bool has_distribution(const Distribution& other) const { return distribution.matches(other); }

  Distributed with_structure(Structure new_structure) const {
    return {distribution, local, new_structure, storage};
  }
  Distributed transposed() const {
    return {distribution.transposed(), local.transposed(), structure.transposed(), storage};
  }

  Distributed conjugated() const {
    Distributed seen = *this;
    seen.local.conjugated = !local.conjugated && !is_self_conjugate<T>;
    return seen;
  }

  Distributed adjoint() const { return transposed().conjugated(); }

  Distributed block(Range row_range, Range col_range) const {
    return {distribution.block(row_range, col_range),
            local.block(distribution.rows.held_by(rank_map().my_row(), row_range),
                        distribution.cols.held_by(rank_map().my_col(), col_range)),
            structure.block(row_range, col_range), storage};
  }
  Distributed block_of_rows(Range range) const { return block(range, {0, cols()}); }
  Distributed block_of_cols(Range range) const { return block({0, rows()}, range); }
  /// A triangle's diagonal block, which stays a triangle even if it is 1 × 1.
  Distributed diagonal_block(Range range) const { return block(range, range).with_structure(structure); }

  /// One of the layers, as a matrix on its holders alone.
  Distributed layer(int layer) const {
    return {{distribution, rank_map().layer(layer)},
            rank_map().my_layer() == layer ? local : local.block({}, {}),
            structure,
            storage};
  }
};

/// All that this rank stores of a matrix, as a patch.
class WholePiece {
 public:
  template <class T>
  explicit WholePiece(const Distributed<T>& a) : WholePiece(a.distribution, a.structure) {}

  Patch patch() const { return {&rows_, &cols_, structure_}; }

 private:
  WholePiece(const Distribution& where, Structure structure)
      : rows_(runs(where.rows, where.rank_map.my_row())),
        cols_(runs(where.cols, where.rank_map.my_col())),
        structure_(structure) {}

  static Runs runs(const IndexDistribution& axis, int part) {
    return part < 0 ? Runs{} : common_runs(axis, part, axis, part);
  }

  Runs rows_;
  Runs cols_;
  Structure structure_;
};

/// Calls `visit(entries, along, line)` for each stretch that this rank stores of a line of its memory: a
/// column, or a row if it is stored by rows.
template <class T, class Visit>
void for_each_stored_line(const Distributed<T>& a, Visit visit) {
  const WholePiece piece(a.local.row_major ? a.transposed() : a);
  piece.patch().for_each_stretch(Contiguous::here, [&](const Run& along, const Run& line) {
    visit(&a.local.stored(0, line.here), Range{along.here, along.here + along.length}, line.here);
  });
}

/// Calls `visit(entry, local_row, local_col)` for each entry that this rank stores, in the order of its
/// memory.
template <class T, class Visit>
void for_each_stored(const Distributed<T>& a, Visit visit) {
  for_each_stored_line(a, [&, by_rows = a.local.row_major](const T* entries, Range along, Index line) {
    for (Index i = along.begin; i < along.end; ++i) visit(entries[i], by_rows ? line : i, by_rows ? i : line);
  });
}

/// Calls `visit(i, local_row, local_col)` for each entry (i, i) that this rank holds, in order.
template <class T, class Visit>
void for_each_on_diagonal(const Distributed<T>& a, Visit visit) {
  if (is_dry<T> || a.local.empty()) return;
  const IndexDistribution& rows = a.distribution.rows;
  const IndexDistribution& cols = a.distribution.cols;
  const int my_col = a.rank_map().my_col();
  for (Index row = 0; row < a.local.rows();) {
    const Index i = rows.global(a.rank_map().my_row(), row);
    if (i >= cols.size()) return;
    const Index length = std::min(rows.run_end(i), cols.run_end(i)) - i;
    if (cols.owner(i) == my_col) {
      const Index col = cols.count(my_col, i);
      for (Index step = 0; step < length; ++step) visit(i + step, row + step, col + step);
    }
    row += length;
  }
}

}  // namespace catrsm::detail
