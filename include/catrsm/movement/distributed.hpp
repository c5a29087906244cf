#pragma once

#include <catrsm/core/buffer.hpp>
#include <catrsm/distribution/distribution.hpp>
#include <catrsm/distribution/patch.hpp>
#include <catrsm/kernels/local.hpp>

namespace catrsm::detail {

/// What the algorithms work on: a distribution, and this rank's piece of it. Copies and blocks share the
/// entries, as pointers do, and keep them alive if the library allocated them.
template <class T>
struct Distributed {
  Distribution distribution;
  Local<T> local;
  Shape shape{};
  std::shared_ptr<const Buffer<T>> storage{};

  static Distributed allocate(const Distribution& distribution, bool row_major, Use use = Use::workspace) {
    const Index rows = distribution.local_rows();
    const Index cols = distribution.local_cols();
    constexpr Index most = std::numeric_limits<Index>::max();
    auto storage =
        std::make_shared<const Buffer<T>>(cols > 0 && rows > most / cols ? most : rows * cols, use);
    return {distribution, Local<T>::dense(storage->data(), rows, cols, row_major), {}, storage};
  }

  /// Room for this matrix elsewhere. It is stored the same way round, so that moving it never transposes.
  Distributed room_on(const Distribution& elsewhere) const {
    return allocate(elsewhere, local.row_major).shaped(shape);
  }
  Distributed zeros_on(const Distribution& elsewhere) const {
    Distributed zeros = allocate(elsewhere, local.row_major);
    detail::fill(zeros.local, T(0));
    return zeros;
  }

  Index rows() const { return distribution.rows.size(); }
  Index cols() const { return distribution.cols.size(); }
  bool empty() const { return rows() == 0 || cols() == 0; }
  const Placement& placement() const { return distribution.placement; }
  bool is_on_one_rank() const { return placement().sides().ranks() == 1; }
  bool lies_on(const Distribution& other) const { return distribution.matches(other); }

  Distributed shaped(Shape new_shape) const { return {distribution, local, new_shape, storage}; }
  Distributed transposed() const {
    return {distribution.transposed(), local.transposed(), shape.transposed(), storage};
  }

  Distributed conjugated() const {
    Distributed seen = *this;
    seen.local.conjugated = !local.conjugated && !is_self_conjugate<T>;
    return seen;
  }

  Distributed adjoint() const { return transposed().conjugated(); }

  Distributed block(Range row_range, Range col_range) const {
    return {distribution.block(row_range, col_range),
            local.block(distribution.rows.held_by(placement().my_row(), row_range),
                        distribution.cols.held_by(placement().my_col(), col_range)),
            shape.block(row_range, col_range), storage};
  }
  Distributed block_of_rows(Range range) const { return block(range, {0, cols()}); }
  Distributed block_of_cols(Range range) const { return block({0, rows()}, range); }
  /// A triangle's diagonal block, which stays a triangle even if it is 1 × 1.
  Distributed diagonal_block(Range range) const { return block(range, range).shaped(shape); }

  /// One of the layers, as a matrix on its holders alone.
  Distributed layer(int layer) const {
    return {{distribution, placement().layer(layer)},
            placement().my_layer() == layer ? local : local.block({}, {}),
            shape,
            storage};
  }
};

/// All that this rank stores of a matrix, as a patch.
class WholePiece {
 public:
  template <class T>
  explicit WholePiece(const Distributed<T>& a) : WholePiece(a.distribution, a.shape) {}

  Patch patch() const { return {&rows_, &cols_, shape_}; }

 private:
  WholePiece(const Distribution& where, Shape shape)
      : rows_(runs(where.rows, where.placement.my_row())),
        cols_(runs(where.cols, where.placement.my_col())),
        shape_(shape) {}

  static Runs runs(const Axis& axis, int part) {
    return part < 0 ? Runs{} : common_runs(axis, part, axis, part);
  }

  Runs rows_;
  Runs cols_;
  Shape shape_;
};

/// Calls `visit(entries, along, line)` for each stretch that this rank stores of a line of its memory: a
/// column, or a row if it is stored by rows.
template <class T, class Visit>
void for_each_stored_line(const Distributed<T>& a, Visit visit) {
  const WholePiece piece(a.local.row_major ? a.transposed() : a);
  piece.patch().for_each_stretch(false, [&](const Run& along, const Run& line) {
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
  const Axis& rows = a.distribution.rows;
  const Axis& cols = a.distribution.cols;
  const int my_col = a.placement().my_col();
  for (Index row = 0; row < a.local.rows();) {
    const Index i = rows.global(a.placement().my_row(), row);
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
