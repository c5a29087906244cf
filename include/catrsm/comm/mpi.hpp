#pragma once

#include <catrsm/comm/communicator.hpp>
#include <catrsm/comm/lookahead.hpp>
#include <catrsm/comm/mpi_errors.hpp>
#include <catrsm/comm/mpi_transfer.hpp>
#include <catrsm/core/access.hpp>
#include <catrsm/core/dry.hpp>
#include <catrsm/core/error.hpp>

#include <boost/mpi/communicator.hpp>
#include <boost/mpi/environment.hpp>
#include <boost/mpi/exception.hpp>
#include <boost/mpi/packed_iarchive.hpp>
#include <boost/mpi/packed_oarchive.hpp>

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
  void exchange(std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
                Purpose /*purpose*/) const {
    static_assert(!detail::is_dry<T>, "a dry run needs the simulator");
    const auto meanwhile = [&] { detail::Lookahead::work_during(sends, receives); };
    if constexpr (std::is_trivially_copyable_v<T>) {
      exchange_bytes(sends, receives, meanwhile);
    } else {
      exchange_serialized(sends, receives, meanwhile);
    }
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

  template <class T>
  void exchange_bytes(std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
                      const auto& meanwhile) const {
    if (boost::mpi::environment::finalized()) throw InvalidArgument("MPI has been finalized");
    detail::MpiTransfer transfer(comm_, piece_bytes_);
    for (const auto& [from, data] : receives) transfer.receive(from, std::as_writable_bytes(data));
    for (const auto& [to, data] : sends) transfer.send(to, std::as_bytes(data));
    try {
      meanwhile();
    } catch (...) {
      transfer.wait();  // Unwinding frees the buffers.
      throw;
    }
    transfer.wait();
  }

  /// The receiver cannot know how long an archive is, so the lengths go first.
  template <class T>
  void exchange_serialized(std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
                           const auto& meanwhile) const {
    struct Size {
      std::size_t entries;
      std::size_t bytes;
    };
    using Archive = boost::mpi::packed_oarchive::buffer_type;
    std::vector<Archive> out(sends.size());
    std::vector<Archive> in(receives.size());
    std::vector<Size> out_sizes(sends.size());
    std::vector<Size> in_sizes(receives.size());
    std::vector<Send<char>> byte_sends;
    std::vector<Receive<char>> byte_receives;
    std::vector<Send<Size>> size_sends;
    std::vector<Receive<Size>> size_receives;
    size_receives.reserve(receives.size());

    for (std::size_t i = 0; i < sends.size(); ++i) {
      boost::mpi::packed_oarchive archive(comm_, out[i]);
      for (const T& entry : sends[i].data) archive << entry;
      out_sizes[i] = {sends[i].data.size(), out[i].size()};
      size_sends.push_back({sends[i].to, {&out_sizes[i], 1}});
      byte_sends.push_back({sends[i].to, out[i]});
    }
    for (std::size_t i = 0; i < receives.size(); ++i)
      size_receives.push_back({receives[i].from, {&in_sizes[i], 1}});
    exchange_bytes<Size>(size_sends, size_receives, [] {});

    for (std::size_t i = 0; i < receives.size(); ++i) {
      in[i].resize(in_sizes[i].bytes);
      byte_receives.push_back({receives[i].from, in[i]});
    }
    exchange_bytes<char>(byte_sends, byte_receives, meanwhile);
    for (std::size_t i = 0; i < receives.size(); ++i) {
      if (in_sizes[i].entries != receives[i].data.size()) {
        throw CommunicationError(detail::text("mismatch: ", in_sizes[i].entries,
                                              " entries came when receiving ", receives[i].data.size(),
                                              " from rank ", receives[i].from));
      }
      boost::mpi::packed_iarchive archive(comm_, in[i]);
      for (T& entry : receives[i].data) archive >> entry;
    }
  }

  boost::mpi::communicator comm_;
  int rank_;
  int size_;
  int piece_bytes_;
};

}  // namespace catrsm
