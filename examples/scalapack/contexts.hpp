// What the drop-in library keeps for each BLACS context, from its first call until the grid exits.
#pragma once

#include "../support/library.hpp"
#include "connection.hpp"

#include <catrsm/interop/scalapack.hpp>

#include <span>
#include <vector>

namespace catrsm::drop_in {

/// The ranks of a BLACS grid. Making it sends no message, and it can send none until its context has
/// connected.
struct BlacsRanks : driver::MayTrust {
  const Connection* const* connection;  ///< This points to its context's present one, which may be null.
  int me;
  int count;

  int rank() const { return me; }
  int size() const { return count; }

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

/// What is kept for a BLACS context.
class Context {
 public:
  Context(MPI_Comm comm, const detail::BlacsPlace& place);
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  /// Calls on it check nothing, for a grid-wide agreement would ruin small calls and stall ScaLAPACK's
  /// pipelines.
  const Grid<BlacsRanks>& grid() const { return grid_; }
  /// Calls on it agree on their arguments, as the library's do.
  const Grid<BlacsRanks>& agreeing_grid() const { return agreeing_grid_; }

  /// Prepares for a call on the whole grid. The first time, this is collective over it.
  void connect_grid();
  /// Prepares for a call on one row or column, whose ranks are in increasing order. The first time, this is
  /// collective over those, unless the whole grid has connected.
  void connect_line(const std::vector<int>& ranks);

  /// Those of the present connection, or this rank's own if there is none.
  Options options() const;

 private:
  Grid<BlacsRanks> grid_at(const detail::BlacsPlace& place, bool trusts_arguments) const;
  bool has_connected_grid() const { return connection_ != nullptr && connection_->is_whole_grid(); }

  MPI_Comm comm_;
  const Connection* connection_ = nullptr;
  Grid<BlacsRanks> grid_;
  Grid<BlacsRanks> agreeing_grid_;
};

/// Sends no message. The result lives until the grid exits, or MPI ends.
Context& context_of(int context, const detail::BlacsPlace& place);

}  // namespace catrsm::drop_in

template <>
inline constexpr bool catrsm::can_overlap<catrsm::drop_in::BlacsRanks> = true;
