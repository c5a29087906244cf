#pragma once

// The MPI communicators on which the drop-in sends its messages. They are private to it, so that its
// messages can never be mistaken for those of the BLACS or of the program.

#include "../support/library.hpp"

#include <catrsm/interop/scalapack.hpp>

#include <algorithm>
#include <span>
#include <vector>

namespace catrsm::drop_in {

/// A private communicator for a whole grid, or for one of its rows or columns. Its users name ranks by
/// their numbers in the whole grid.
class Connection {
 public:
  /// Connects `ranks`, which are in increasing order. It is collective over those ranks alone.
  Connection(MPI_Comm grid, std::vector<int> ranks);

  MPI_Comm grid() const { return grid_; }
  const std::vector<int>& ranks() const { return ranks_; }
  bool is_whole_grid() const { return is_whole_grid_; }

  /// Returns the options from the first rank's environment. All ranks use these, so they plan alike.
  const Options& options() const { return options_; }

  int node_of(int rank) const { return mpi_.node_of(is_whole_grid_ ? rank : position_of(rank)); }

  /// Returns `start(mpi, sends, receives)`, with the peers numbered as `mpi` numbers them.
  template <class T>
  auto with_peers_renumbered(std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
                             const auto& start) const {
    if (is_whole_grid_) return start(mpi_, sends, receives);
    std::vector<Send<T>> own_sends;
    std::vector<Receive<T>> own_receives;
    for (const auto& [to, data] : sends) own_sends.push_back({position_of(to), data});
    for (const auto& [from, data] : receives) own_receives.push_back({position_of(from), data});
    return start(mpi_, std::span<const Send<T>>(own_sends), std::span<const Receive<T>>(own_receives));
  }

 private:
  int position_of(int rank) const {
    return static_cast<int>(std::ranges::find(ranks_, rank) - ranks_.begin());
  }

  MPI_Comm grid_;
  std::vector<int> ranks_;
  bool is_whole_grid_;
  Mpi mpi_;
  Options options_;
};

}  // namespace catrsm::drop_in
