#pragma once

#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

namespace catrsm {

/// The ranks that take part in a collective, in order, as one of them sees it. A *member* is a position
/// in this list. Making one sends no message.
class Group {
 public:
  /// Throws InvalidArgument unless `my_rank` is in the list.
  Group(std::vector<int> ranks, int my_rank)
      : ranks_(std::move(ranks)), me_(static_cast<int>(std::ranges::find(ranks_, my_rank) - ranks_.begin())) {
    if (me_ == size()) throw InvalidArgument(detail::text("rank ", my_rank, " is not in the group"));
  }

  /// All the ranks of a communicator.
  template <Communicator Comm>
  explicit Group(const Comm& comm) : ranks_(comm.size()), me_(comm.rank()) {
    std::iota(ranks_.begin(), ranks_.end(), 0);
  }

  /// The number of members.
  int size() const { return static_cast<int>(ranks_.size()); }
  /// The member that this rank is.
  int me() const { return me_; }
  /// The rank of a member, counting round the group in either direction.
  int rank(int member) const { return ranks_[detail::wrap(member, size())]; }
  /// Every member's rank.
  const std::vector<int>& ranks() const { return ranks_; }

 private:
  std::vector<int> ranks_;
  int me_;
};

/// An array cut into one piece for each member of a group. Pieces may be uneven or empty.
class Pieces {
 public:
  /// Pieces of these sizes, one after another.
  explicit Pieces(const std::vector<Index>& sizes) : offsets_(sizes.size() + 1) {
    std::partial_sum(sizes.begin(), sizes.end(), offsets_.begin() + 1);
  }

  /// Sizes that differ by one at most, for one member or more.
  static Pieces even(Index total, int members) {
    std::vector<Index> sizes(members, total / members);
    for (int member = 0; member < total % members; ++member) ++sizes[member];
    return Pieces(sizes);
  }

  /// Where a member's piece starts, its size, and that of the whole array.
  Index offset(Index member) const { return offsets_[member]; }
  Index size(Index member) const { return offsets_[member + 1] - offsets_[member]; }
  Index total() const { return offsets_.back(); }
  /// Every piece's offset, and then the total.
  const std::vector<Index>& offsets() const { return offsets_; }

 private:
  std::vector<Index> offsets_;
};

namespace detail {

inline Range extent(const Pieces& pieces, Range members) {
  return {pieces.offset(members.begin), pieces.offset(members.end)};
}

inline Range extent(const Pieces& pieces, int member) { return extent(pieces, {member, member + 1}); }

template <class... Arguments>
Purpose purpose(const char* name, const Group& group, const Arguments&... arguments) {
  return {name, Hash{}.add(group.ranks(), arguments...).value()};
}

}  // namespace detail
}  // namespace catrsm
