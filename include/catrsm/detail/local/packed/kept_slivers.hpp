#pragma once

// The PackedCopy that PackedKernels make of a factor that enters many products.

#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/packed/slivers.hpp>
#include <catrsm/detail/local/packed_copy.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The packed slivers of a whole matrix. They serve any block of it that consists of whole slivers.
template <class T>
class KeptSlivers final : public PackedCopy {
 public:
  /// Makes room for the slivers of `source`, which the caller must then pack into `slivers()`.
  KeptSlivers(const LocalMatrix<T>& source, Index width)
      : source_(source),
        room_(Slivers<T>::room_for(source.rows(), width, source.cols()), Use::packed_copy),
        slivers_(Slivers<T>::packed(room_.data(), width, source.cols())) {}

  /// Returns the copy that a matrix points to, if that has slivers of this width and of the matrix's rows. If
  /// not, as when the matrix has been transposed since it was packed, it returns null.
  static const KeptSlivers* of(const LocalMatrix<T>& a, Index width) {
    const auto* const kept = static_cast<const KeptSlivers*>(a.packed);
    const bool serves =
        kept != nullptr && kept->slivers_.width == width && kept->source_.row_major == a.row_major;
    return serves ? kept : nullptr;
  }

  const Slivers<T>& slivers() const { return slivers_; }

  /// Returns the rows of a block that make up whole slivers. The source's own last sliver counts as whole.
  Range rows_in_whole_slivers(const LocalMatrix<T>& block) const {
    const Index first = position_of(block).row;
    const Index end = first + block.rows();
    const Index end_of_slivers = end == source_.rows() ? end : end - end % slivers_.width;
    const Index begin = std::min(round_up(first, slivers_.width), end);
    return {begin - first, std::max(begin, end_of_slivers) - first};
  }

  /// Returns the slivers of a block that starts with a whole one.
  Slivers<T> slivers_of(const LocalMatrix<T>& block) const {
    const auto [row, col] = position_of(block);
    CATRSM_EXPECTS(row % slivers_.width == 0);
    return slivers_.from(row / slivers_.width, col);
  }

 private:
  struct Position {
    Index row;
    Index col;
  };

  /// Returns where a block starts in the source.
  Position position_of(const LocalMatrix<T>& block) const {
    const Index offset = block.stored.data - source_.stored.data;
    const Index stored_row = offset % source_.stored.leading_dimension;
    const Index stored_col = offset / source_.stored.leading_dimension;
    CATRSM_EXPECTS(offset >= 0 && stored_row + block.stored.rows <= source_.stored.rows &&
                   stored_col + block.stored.cols <= source_.stored.cols);
    return source_.row_major ? Position{stored_col, stored_row} : Position{stored_row, stored_col};
  }

  LocalMatrix<T> source_;
  Buffer<T> room_;
  Slivers<T> slivers_;
};

}  // namespace catrsm::detail
