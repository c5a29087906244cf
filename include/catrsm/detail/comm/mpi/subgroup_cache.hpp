#pragma once

// The MPI communicators that MpiCollectives has made for its groups.
//
// MPI's collectives need a communicator of just the ranks that take part. Making one takes messages, so each
// is made on first use and then kept.

#include <catrsm/detail/comm/mpi/subgroup.hpp>
#include <catrsm/detail/comm/mpi/transfer.hpp>

#include <boost/mpi/communicator.hpp>
#include <mpi.h>

#include <list>
#include <map>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// The owner of one MPI communicator for each group that has been used.
class SubgroupCache {
 public:
  SubgroupCache() = default;
  SubgroupCache(const SubgroupCache&) = delete;
  SubgroupCache& operator=(const SubgroupCache&) = delete;

  /// Frees the communicators, oldest first. Freeing one is collective, so all ranks must free them in the
  /// same order. The order of the map would not do, because handles differ from rank to rank.
  ~SubgroupCache() {
    while (!oldest_first_.empty()) oldest_first_.pop_front();
  }

  /// Returns the communicator of these `ranks` of `parent`. The first call for them is collective over them.
  MPI_Comm find_or_create(const boost::mpi::communicator& parent, const std::vector<int>& ranks) {
    Key key{parent, ranks};
    if (const auto known = by_group_.find(key); known != by_group_.end()) return known->second;
    const boost::mpi::communicator created = communicator_of(parent, ranks, creation_tag);
    oldest_first_.push_back({parent, created});
    by_group_.emplace(std::move(key), created);
    return created;
  }

 private:
  /// Some MPIs create a communicator by messages with this tag, so it must differ from the library's own.
  static constexpr int creation_tag = MpiTransfer::tag + 1;

  /// A group is known by the handle of its parent and by its ranks.
  using Key = std::pair<MPI_Comm, std::vector<int>>;

  struct Subgroup {
    boost::mpi::communicator parent;  ///< It is kept alive, so that MPI cannot reuse the handle in the key.
    boost::mpi::communicator comm;
  };

  std::list<Subgroup> oldest_first_;
  std::map<Key, MPI_Comm> by_group_;
};

}  // namespace catrsm::detail
