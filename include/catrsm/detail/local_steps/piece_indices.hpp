#pragma once

// The global indices of this rank's piece of a distributed matrix, and the check that the pieces of a
// product's operands line up.
//
// A global index counts the rows or columns of the whole matrix, and a local index counts those of the piece.
// Local indices keep the order of the global ones.

#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// This rank's piece of a matrix, with the lists of global indices that say which of its entries are stored.
template <class T>
class IndexedPiece {
 public:
  explicit IndexedPiece(const Distributed<T>& a) : entries_(a.local), structure_(a.structure) {
    if (a.structure.kind == Structure::full || a.local.empty()) return;
    rows_ = indices_held_by(a.distribution.rows, a.rank_map().my_row());
    cols_ = indices_held_by(a.distribution.cols, a.rank_map().my_col());
  }

  /// Returns a view that points into this object, which must outlive it.
  LocalPiece<T> piece() const { return {entries_, structure_, {rows_.data()}, {cols_.data()}}; }

 private:
  /// Returns an empty list if the part holds all the indices, which is how GlobalIndices says so too.
  static List<Index> indices_held_by(const IndexDistribution& indices, int part) {
    List<Index> held;
    if (indices.count(part) == indices.size()) return held;
    held.reserve(indices.count(part));
    for_each_run(indices, part, indices, [&](int /*part*/, const Run& run) {
      for (Index i = run.global; i < run.global + run.length; ++i) held.push_back(i);
    });
    return held;
  }

  LocalMatrix<T> entries_;
  Structure structure_;
  List<Index> rows_;
  List<Index> cols_;
};

/// Returns whether a part of one distribution holds the same indices as a part of another. To stay cheap, it
/// compares only how many they hold, and the first and the last.
inline bool hold_same_indices(const IndexDistribution& x, int x_part, const IndexDistribution& y,
                              int y_part) {
  if (x_part < 0 || y_part < 0 || x.count(x_part) != y.count(y_part)) return false;
  const Index count = x.count(x_part);
  if (count == 0) return true;
  return x.global(x_part, 0) == y.global(y_part, 0) &&
         x.global(x_part, count - 1) == y.global(y_part, count - 1);
}

/// Returns whether this rank can compute its terms of C += A·B from its own pieces.
///
/// The whole matrices must have the sizes of a product. If the rank holds entries of both A and C, it must
/// also hold the same rows of A as of C, the same columns of B as of C, and the rows of B that match its
/// columns of A. Any other rank has nothing to compute.
template <class T>
bool pieces_line_up(const Distributed<T>& a, const Distributed<T>& b, const Distributed<T>& c) {
  if (a.rows() != c.rows() || a.cols() != b.rows() || b.cols() != c.cols()) return false;
  if (a.local.empty() || c.local.empty()) return true;
  return detail::forms_product(a.local, b.local, c.local) &&
         hold_same_indices(a.distribution.rows, a.rank_map().my_row(), c.distribution.rows,
                           c.rank_map().my_row()) &&
         hold_same_indices(a.distribution.cols, a.rank_map().my_col(), b.distribution.rows,
                           b.rank_map().my_row()) &&
         hold_same_indices(b.distribution.cols, b.rank_map().my_col(), c.distribution.cols,
                           c.rank_map().my_col());
}

}  // namespace catrsm::detail
