#pragma once

#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/mpi/serialized.hpp>
#include <catrsm/detail/comm/mpi/transfer.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/error.hpp>

#include <boost/mpi/communicator.hpp>
#include <boost/mpi/environment.hpp>

#include <concepts>
#include <cstddef>
#include <limits>
#include <span>
#include <type_traits>
#include <vector>

namespace catrsm {

/// The communicator of a real rank. It works on a private duplicate of the one that it is given, so its
/// messages never meet the user's. Copies share the duplicate, and may outlive MPI_Finalize.
///
/// Trivially copyable scalars travel as plain memory, and others by Boost.Serialization.
class Mpi {
 public:
  /// Collective over `comm`, which is an MPI_Comm or a boost::mpi::communicator. Throws InvalidArgument if
  /// MPI is not running, or `comm` is null or an intercommunicator.
  explicit Mpi(MPI_Comm comm) : Mpi(comm, std::numeric_limits<int>::max()) {}

  /// This rank, and how many there are. Neither sends a message.
  int rank() const { return rank_; }
  int size() const { return size_; }

  /// See Communicator. Throws InvalidArgument after MPI_Finalize, and boost::mpi::exception if MPI returns an
  /// error, as it does for too many bytes. Any other message of the wrong length throws CommunicationError.
  template <std::copyable T>
  void exchange(std::span<const Send<T>> sends, std::span<const Receive<T>> receives, Purpose purpose) const {
    start(sends, receives, purpose).wait();
  }

  /// See can_overlap.
  template <std::copyable T>
  auto start(std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
             Purpose /*purpose*/) const {
    static_assert(!detail::is_dry<T>, "a dry run needs the simulator");
    if (boost::mpi::environment::finalized()) throw InvalidArgument("MPI has been finalized");
    if constexpr (std::is_trivially_copyable_v<T>) {
      detail::MpiTransfer transfer(comm_, piece_bytes_);
      // A receive may let the peer start, and over TCP its answer to a later send would queue behind its
      // data.
      for (const auto& [to, data] : sends) transfer.send(to, std::as_bytes(data));
      for (const auto& [from, data] : receives) transfer.receive(from, std::as_writable_bytes(data));
      return transfer;
    } else {
      return detail::SerializedTransfer<T>(comm_, piece_bytes_, sends, receives);
    }
  }

  /// See can_overlap. A large message stands still until its receiver calls MPI with the send already posted.
  /// So a note goes ahead of it, and the receiver waits for that.
  template <std::copyable T>
  auto start_together(std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
                      Purpose purpose) const {
    constexpr std::size_t most_sent_at_once = 65536;
    if (boost::mpi::environment::finalized()) throw InvalidArgument("MPI has been finalized");
    static constexpr std::byte note{};
    std::vector<std::byte> inbox(receives.size());
    detail::MpiTransfer notes(comm_, piece_bytes_);
    for (const auto& [to, data] : sends) {
      if (data.size_bytes() > most_sent_at_once) notes.send(to, {&note, 1});
    }
    for (std::byte* slot = inbox.data(); const auto& [from, data] : receives) {
      if (data.size_bytes() > most_sent_at_once) notes.receive(from, {slot++, 1});
    }
    auto transfer = start(sends, receives, purpose);
    notes.wait();
    return transfer;
  }

  /// Whether both share one duplicate.
  bool operator==(const Mpi& other) const { return MPI_Comm(comm_) == MPI_Comm(other.comm_); }

 private:
  friend class MpiCollectives;
  friend detail::Access;

  /// A message of more than `piece_bytes` goes in pieces.
  Mpi(MPI_Comm comm, int piece_bytes)
      : comm_(duplicate(comm)), rank_(comm_.rank()), size_(comm_.size()), piece_bytes_(piece_bytes) {}

  static boost::mpi::communicator duplicate(MPI_Comm comm) {
    if (!boost::mpi::environment::initialized() || boost::mpi::environment::finalized()) {
      throw InvalidArgument("MPI is not running: make an Mpi between MPI_Init and MPI_Finalize");
    }
    if (comm == MPI_COMM_NULL) throw InvalidArgument("the communicator is MPI_COMM_NULL");
    int joins_two_groups = 0;
    detail::check_mpi("MPI_Comm_test_inter", MPI_Comm_test_inter(comm, &joins_two_groups));
    if (joins_two_groups != 0)
      throw InvalidArgument("the communicator is an intercommunicator: see MPI_Intercomm_merge");
    MPI_Comm made = MPI_COMM_NULL;
    detail::check_mpi("MPI_Comm_dup", MPI_Comm_dup(comm, &made));
    MPI_Comm_set_errhandler(made, MPI_ERRORS_RETURN);
    return {made, boost::mpi::comm_take_ownership};
  }

  boost::mpi::communicator comm_;
  int rank_;
  int size_;
  int piece_bytes_;
};

template <>
inline constexpr bool can_overlap<Mpi> = true;

}  // namespace catrsm
