#pragma once

// The two arguments that describe a collective: the Group of ranks that take part, and the Pieces into which
// its array is cut.
//
// A collective numbers its ranks by their positions in the group, which are called members. In the group of
// the ranks {6, 2, 4}, rank 2 is member 1, and so it owns piece 1. Such a piece is a range of a plain
// array, and need not be a rank's piece of a matrix.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

namespace catrsm {

/// The ranks that take part in a collective, in order, as one of them sees them. A *member* is a position in
/// this list. Making a group sends no message.
class Group {
 public:
  /// Makes the group of `ranks`, as `my_rank` sees it. Throws InvalidArgument unless that is one of them.
  Group(std::vector<int> ranks, int my_rank)
      : ranks_(std::move(ranks)), me_(static_cast<int>(std::ranges::find(ranks_, my_rank) - ranks_.begin())) {
    if (me_ == size()) throw InvalidArgument(detail::text("rank ", my_rank, " is not in the group"));
  }

  /// Makes the group of all the ranks of a communicator, in which each member is its own rank.
  template <Communicator Comm>
  explicit Group(const Comm& comm) : ranks_(comm.size()), me_(comm.rank()) {
    std::iota(ranks_.begin(), ranks_.end(), 0);
  }

  /// Returns the number of members.
  int size() const { return static_cast<int>(ranks_.size()); }

  /// Returns the calling rank's position in the group.
  int me() const { return me_; }

  /// Returns the rank of a member. Members are counted modulo `size()`, so member −1 is the last.
  int rank(int member) const { return ranks_[detail::wrap(member, size())]; }

  /// Returns the ranks of all the members, in order.
  const std::vector<int>& ranks() const { return ranks_; }

 private:
  std::vector<int> ranks_;
  int me_;
};

/// The way in which an array is cut into consecutive pieces, one for each member of a group. The pieces may
/// differ in size, and may be empty.
class Pieces {
 public:
  /// Makes pieces of these sizes, which lie one after another.
  explicit Pieces(const std::vector<Index>& sizes) : offsets_(sizes.size() + 1) {
    std::partial_sum(sizes.begin(), sizes.end(), offsets_.begin() + 1);
  }

  /// Cuts `total` entries into pieces whose sizes differ by at most one, with the larger ones first. There
  /// must be at least one member.
  static Pieces even(Index total, int members) {
    std::vector<Index> sizes(members, total / members);
    for (int member = 0; member < total % members; ++member) ++sizes[member];
    return Pieces(sizes);
  }

  /// Returns the index at which a member's piece starts.
  Index offset(Index member) const { return offsets_[member]; }

  /// Returns the number of entries in a member's piece.
  Index size(Index member) const { return offsets_[member + 1] - offsets_[member]; }

  /// Returns the number of entries in the whole array.
  Index total() const { return offsets_.back(); }

  /// Returns the offset of every piece, followed by the total.
  const std::vector<Index>& offsets() const { return offsets_; }

 private:
  std::vector<Index> offsets_;
};

namespace detail {

/// Returns the number of pieces, empty ones included.
inline int number_of_pieces(const Pieces& pieces) { return static_cast<int>(pieces.offsets().size()) - 1; }

/// Returns the indices that the pieces of these consecutive members cover.
inline Range extent(const Pieces& pieces, Range members) {
  CATRSM_EXPECTS(0 <= members.begin && members.begin <= members.end);
  CATRSM_EXPECTS(members.end <= number_of_pieces(pieces));
  return {pieces.offset(members.begin), pieces.offset(members.end)};
}

/// Returns the indices that one member's piece covers.
inline Range extent(const Pieces& pieces, int member) { return extent(pieces, {member, member + 1}); }

/// Returns the purpose of a collective's messages. Its signature is a hash of the group's ranks and of the
/// `arguments`, which must be the same on every member.
template <class... Arguments>
Purpose collective_purpose(const char* name, const Group& group, const Arguments&... arguments) {
  return {name, Hash{}.add(group.ranks(), arguments...).value()};
}

}  // namespace detail
}  // namespace catrsm
