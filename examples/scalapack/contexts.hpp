#pragma once

// What the drop-in library keeps for each BLACS context, from its first call until the grid exits.
//
// A program may make a call of the PBLAS on only the ranks that hold its operands. So a context is made
// without any message, and its ranks connect later, when a call first needs them to communicate.

#include "../support/library.hpp"
#include "connection.hpp"

#include <catrsm/interop/scalapack.hpp>

#include <span>
#include <vector>

namespace catrsm::drop_in {

/// A Communicator for the ranks of a BLACS grid. Making it sends no message, and it can send none until its
/// context has connected.
struct BlacsRanks : driver::MayTrust {
  const Connection* const* connection;  ///< Its context's pointer to the current connection, if any.
  int me;
  int count;

  int rank() const { return me; }
  int size() const { return count; }
  int node_of(int some_rank) const { return connected().node_of(some_rank); }

  const Connection& connected() const {
    if (!*connection) throw CommunicationError("a call that needs no other rank has a message for one");
    return **connection;
  }

  template <class T>
  auto start(std::span<const Send<T>> sends, std::span<const Receive<T>> receives, Purpose purpose) const {
    return connected().with_peers_renumbered(
        sends, receives, [&](const Mpi& mpi, auto out, auto in) { return mpi.start(out, in, purpose); });
  }

  template <class T>
  auto start_together(std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
                      Purpose purpose) const {
    return connected().with_peers_renumbered(sends, receives, [&](const Mpi& mpi, auto out, auto in) {
      return mpi.start_together(out, in, purpose);
    });
  }

  template <class T>
  void exchange(std::span<const Send<T>> sends, std::span<const Receive<T>> receives, Purpose purpose) const {
    start(sends, receives, purpose).wait();
  }
};

/// catrsm's grids for one BLACS context, and the connection that their messages currently use.
class Context {
 public:
  Context(MPI_Comm comm, const detail::BlacsPlace& place);
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  /// Returns the grid for the PBLAS, on which catrsm trusts a call's arguments. Having all the ranks agree
  /// on them would make small calls slow, and would stall ScaLAPACK's pipelines.
  const Grid<BlacsRanks>& grid() const { return grid_; }
  /// Returns the grid for the routines that have an INFO, on which the ranks agree on a call's arguments.
  const Grid<BlacsRanks>& agreeing_grid() const { return agreeing_grid_; }

  /// Prepares for a call on the whole grid. The first time, this is collective over it.
  void connect_grid();
  /// Prepares for a call on one row or column, whose ranks are in increasing order. The first time, this is
  /// collective over those ranks, unless the whole grid has connected.
  void connect_line(const std::vector<int>& ranks);

  /// Returns the options of the current connection, or this rank's own if there is no connection.
  Options options() const;

 private:
  Grid<BlacsRanks> grid_at(const detail::BlacsPlace& place, bool trusts_arguments) const;
  bool has_connected_grid() const { return connection_ != nullptr && connection_->is_whole_grid(); }

  MPI_Comm comm_;
  const Connection* connection_ = nullptr;
  Grid<BlacsRanks> grid_;
  Grid<BlacsRanks> agreeing_grid_;
};

/// Returns what is kept for a BLACS context, and makes it on first use. It sends no message. The result
/// lives until the grid exits, or MPI ends.
Context& context_of(int context, const detail::BlacsPlace& place);

}  // namespace catrsm::drop_in

template <>
inline constexpr bool catrsm::can_overlap<catrsm::drop_in::BlacsRanks> = true;
