#pragma once

#include "../support/library.hpp"

#include <catrsm/interop/scalapack.hpp>

#include <optional>

namespace catrsm::drop_in {

/// The ranks of a BLACS grid. Making it sends no message, and it can send none until its context has
/// connected.
struct BlacsRanks : driver::MayTrust {
  const std::optional<Mpi>* mpi;
  int me;
  int count;

  int rank() const { return me; }
  int size() const { return count; }

  const Mpi& connected() const {
    if (!*mpi) throw CommunicationError("a call that needs no other rank has a message for one");
    return **mpi;
  }

  template <class T>
  auto start(std::span<const Send<T>> sends, std::span<const Receive<T>> receives, Purpose purpose) const {
    return connected().start(sends, receives, purpose);
  }

  template <class T>
  auto start_together(std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
                      Purpose purpose) const {
    return connected().start_together(sends, receives, purpose);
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

  /// Collective the first time. From then on the options are those of the grid's first rank, so that all plan
  /// alike.
  void connect();
  Options options() const;

 private:
  Grid<BlacsRanks> grid_at(const detail::BlacsPlace& place, bool trusts_arguments) const;

  MPI_Comm comm_;
  std::optional<Mpi> mpi_;
  Options shared_options_;
  Grid<BlacsRanks> grid_;
  Grid<BlacsRanks> agreeing_grid_;
};

/// Sends no message. The result lives until the grid exits, or MPI ends.
Context& context_of(int context, const detail::BlacsPlace& place);

}  // namespace catrsm::drop_in

template <>
inline constexpr bool catrsm::can_overlap<catrsm::drop_in::BlacsRanks> = true;
