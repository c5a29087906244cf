#pragma once

// One rank's products in the pipelined solve of algorithms/pipelined_trsm.hpp.
//
// The rank learns X a tile at a time, and must subtract L·X from its sums. With so few columns, the time of
// that is the time to read L, so the products follow L's order in memory:
//
//  - If L is stored by columns, each new tile of X is subtracted from all the later rows.
//  - If L is stored by rows, all that is known of X is subtracted from the rank's next tile of rows alone.

#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/spans.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_product.hpp>

#include <algorithm>
#include <span>

namespace catrsm::detail {

/// Holds what this rank knows of X, and subtracts its products from the sums. All ranges are of this rank's
/// own rows and columns, counted as it stores them.
template <class T, class Kernels>
class TileProducts {
 public:
  TileProducts(const LocalContext<Kernels>& context, const LocalMatrix<T>& L, const LocalMatrix<T>& sums)
      : context_(context), L_(L), sums_(sums), X_(L.cols() * sums.cols()) {
    CATRSM_EXPECTS(L.rows() == sums.rows() && (sums.row_major || sums.cols() == 1));
  }

  /// Returns room for the rows of X that go with these columns of L. It must be filled before the next
  /// product.
  std::span<T> room_for_answer(Range cols) {
    CATRSM_EXPECTS(cols.begin >= 0 && cols.end <= L_.cols());
    unsubtracted_ = cols;
    known_ =
        known_.empty() ? cols : Range{std::min(known_.begin, cols.begin), std::max(known_.end, cols.end)};
    return slice(X_.span(), {cols.begin * sums_.cols(), cols.end * sums_.cols()});
  }

  /// Completes the sums of the tile whose turn it is.
  void complete(Range tile) {
    subtract_from(tile);
    // If L is stored by rows, nothing has been subtracted yet from this rank's next tile.
    if (L_.row_major) unsubtracted_ = known_;
  }

  /// Does the products that could wait until the current tile's messages had been started.
  void catch_up(Range next_tile, Range all_later_rows) {
    subtract_from(L_.row_major ? next_tile : all_later_rows);
    unsubtracted_ = {};
  }

 private:
  void subtract_from(Range rows) const {
    const auto X = LocalMatrix<T>::dense(X_.data(), L_.cols(), sums_.cols(), sums_.order());
    multiply_add(context_, minus_one<T>(), L_.block(rows, unsubtracted_), X.block_of_rows(unsubtracted_),
                 sums_.block_of_rows(rows));
  }

  const LocalContext<Kernels>& context_;
  LocalMatrix<T> L_;
  LocalMatrix<T> sums_;
  Buffer<T> X_;
  Range known_;         ///< These rows of X have arrived.
  Range unsubtracted_;  ///< These have arrived, but their products are still to be subtracted.
};

}  // namespace catrsm::detail
