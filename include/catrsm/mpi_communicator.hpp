#pragma once

// The communicator of a real rank, over MPI. A program includes it through <catrsm/mpi.hpp>.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/mpi/announcements.hpp>
#include <catrsm/detail/comm/mpi/errors.hpp>
#include <catrsm/detail/comm/mpi/mpi_file.hpp>
#include <catrsm/detail/comm/mpi/node_discovery.hpp>
#include <catrsm/detail/comm/mpi/serialized.hpp>
#include <catrsm/detail/comm/mpi/transfer.hpp>
#include <catrsm/detail/comm/rank_file.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>

#include <boost/mpi/communicator.hpp>
#include <boost/mpi/environment.hpp>
#include <mpi.h>

#include <concepts>
#include <limits>
#include <memory>
#include <span>
#include <type_traits>
#include <vector>

namespace catrsm {

/// The Communicator of an MPI process. It works on a private duplicate of the communicator that it is given,
/// so its messages never meet the user's. Copies share the duplicate, and may outlive MPI_Finalize.
///
/// Trivially copyable scalars travel as plain memory, and other scalars as their ScalarTraits say, or by
/// Boost.Serialization.
class Mpi {
 public:
  /// Duplicates `comm`, which is an MPI_Comm or a boost::mpi::communicator. The call is collective over it.
  /// Throws InvalidArgument if MPI is not running, or if `comm` is null or an intercommunicator.
  explicit Mpi(MPI_Comm comm) : Mpi(comm, std::numeric_limits<int>::max()) {}

  /// Returns this rank's number, from 0.
  int rank() const { return rank_; }

  /// Returns the number of ranks.
  int size() const { return size_; }

  /// Returns the lowest rank that can share memory with `rank`, which stands for its node. It sends no
  /// message. Throws InvalidArgument if `rank` is out of range.
  int node_of(int rank) const {
    if (rank < 0 || rank >= size_)
      throw InvalidArgument(detail::text("there is no rank ", rank, " of ", size_));
    return (*nodes_)[rank];
  }

  /// Starts all the messages, and returns when all are done. It throws:
  ///  - InvalidArgument after MPI_Finalize;
  ///  - boost::mpi::exception if MPI returns an error, as it does when more bytes come than are expected;
  ///  - CommunicationError for any other message of the wrong length.
  template <std::copyable T>
  void exchange(std::span<const Send<T>> sends, std::span<const Receive<T>> receives, Purpose purpose) const {
    start(sends, receives, purpose).wait();
  }

  /// Starts all the messages, and returns the transfer that `can_overlap` describes. This call and the
  /// transfer's `wait` throw what `exchange` throws.
  template <std::copyable T>
  auto start(std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
             Purpose /*purpose*/) const {
    static_assert(!detail::is_dry<T>, "a dry run needs the simulator");
    check_not_finalized();
    if constexpr (std::is_trivially_copyable_v<T>) {
      detail::MpiTransfer transfer(comm_, chunk_bytes_);
      // The sends go first. A receive may let the peer start on its data, and over TCP the peer's go-ahead
      // for a later send of ours would queue behind that data.
      for (const auto& [to, data] : sends) transfer.send(to, std::as_bytes(data));
      for (const auto& [from, data] : receives) transfer.receive(from, std::as_writable_bytes(data));
      return transfer;
    } else {
      return detail::SerializedTransfer<T>(comm_, chunk_bytes_, sends, receives);
    }
  }

  /// Does what `start` does, and then waits until the senders of its large messages have started too. Those
  /// messages can then move while this rank computes. Both ends of a message must start it this way.
  template <std::copyable T>
  auto start_together(std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
                      Purpose purpose) const {
    check_not_finalized();
    detail::MpiAnnouncements announcements(comm_, chunk_bytes_, receives.size());
    for (const auto& [to, data] : sends) announcements.announce(to, data.size_bytes());
    for (const auto& [from, data] : receives) announcements.expect(from, data.size_bytes());
    auto transfer = start(sends, receives, purpose);
    announcements.wait();
    return transfer;
  }

  /// Returns whether both share one duplicate, as copies do.
  bool operator==(const Mpi& other) const { return MPI_Comm(comm_) == MPI_Comm(other.comm_); }

 private:
  friend class MpiCollectives;
  friend detail::Access;

  /// Makes a communicator that sends at most `chunk_bytes` in one MPI message. Tests pass a small number.
  Mpi(MPI_Comm comm, int chunk_bytes)
      : comm_(duplicate(comm)),
        rank_(comm_.rank()),
        size_(comm_.size()),
        chunk_bytes_(chunk_bytes),
        nodes_(std::make_shared<const std::vector<int>>(detail::lowest_ranks_on_nodes(comm_))) {}

  static void check_not_finalized() {
    if (boost::mpi::environment::finalized()) throw InvalidArgument("MPI has been finalized");
  }

  /// Checks the user's communicator, and returns a duplicate on which MPI returns errors instead of aborting.
  static boost::mpi::communicator duplicate(MPI_Comm comm) {
    if (!boost::mpi::environment::initialized() || boost::mpi::environment::finalized()) {
      throw InvalidArgument("MPI is not running: make an Mpi between MPI_Init and MPI_Finalize");
    }
    if (comm == MPI_COMM_NULL) throw InvalidArgument("the communicator is MPI_COMM_NULL");
    int is_intercommunicator = 0;
    detail::check_mpi("MPI_Comm_test_inter", MPI_Comm_test_inter(comm, &is_intercommunicator));
    if (is_intercommunicator != 0) {
      throw InvalidArgument("the communicator is an intercommunicator: see MPI_Intercomm_merge");
    }
    MPI_Comm created = MPI_COMM_NULL;
    detail::check_mpi("MPI_Comm_dup", MPI_Comm_dup(comm, &created));
    MPI_Comm_set_errhandler(created, MPI_ERRORS_RETURN);
    return {created, boost::mpi::comm_take_ownership};
  }

  boost::mpi::communicator comm_;
  int rank_;
  int size_;
  int chunk_bytes_;
  std::shared_ptr<const std::vector<int>> nodes_;
};

template <>
inline constexpr bool can_overlap<Mpi> = true;

namespace detail {

template <>
struct BackendFiles<Mpi> {
  static std::unique_ptr<RankFile> try_to_open(const FileToOpen& file) { return MpiFile::try_to_open(file); }
};

}  // namespace detail
}  // namespace catrsm
