#pragma once

// One-byte messages that announce large ones, for `Mpi::start_together`.
//
// MPI sends a small message at once. A large one stands still until its receiver calls MPI after the send has
// been posted. A receiver that starts early and then goes off to compute would hold it up until the next
// poll. So the sender announces each large message, and the receiver waits for that before it computes.

#include <catrsm/detail/comm/mpi/transfer.hpp>
#include <catrsm/detail/core/precondition.hpp>

#include <mpi.h>

#include <cstddef>
#include <vector>

namespace catrsm::detail {

/// The announcements that go with the messages of one transfer.
class MpiAnnouncements {
 public:
  /// Makes room to expect an announcement for each of `receive_count` messages.
  MpiAnnouncements(MPI_Comm comm, int chunk_bytes, std::size_t receive_count)
      : inbox_(receive_count), transfer_(comm, chunk_bytes) {}

  /// Announces a message of this many bytes to its receiver, if it is large.
  void announce(int to, std::size_t message_bytes) {
    static constexpr std::byte announcement{};
    if (message_bytes > eager_limit) transfer_.send(to, {&announcement, 1});
  }

  /// Starts to receive the announcement of a message of this many bytes, if it is large.
  void expect(int from, std::size_t message_bytes) {
    if (message_bytes <= eager_limit) return;
    CATRSM_EXPECTS(expected_ < inbox_.size());
    transfer_.receive(from, {&inbox_[expected_], 1});
    ++expected_;
  }

  /// Returns when all the announcements have been sent and received.
  void wait() { transfer_.wait(); }

 private:
  /// A message of up to this many bytes is taken to go at once. The number matches the default of Open MPI's
  /// `btl_tcp_eager_limit`.
  static constexpr std::size_t eager_limit = 65536;

  std::vector<std::byte> inbox_;  ///< This is declared before `transfer_`, so that it outlives the receives.
  std::size_t expected_ = 0;
  MpiTransfer transfer_;
};

}  // namespace catrsm::detail
