#pragma once

// Nonblocking MPI messages of plain bytes, of any length.
//
// MPI counts bytes in an `int`, so a long message is cut into chunks, each of which is one MPI message. The
// last chunk is never full: with chunks of 16 bytes, 40 bytes go as 16 + 16 + 8, and 32 as 16 + 16 + 0. So if
// a sender and a receiver disagree about a length, some chunk has the wrong size, and the receiver notices.

#include <catrsm/detail/comm/mpi/errors.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <boost/mpi/exception.hpp>
#include <mpi.h>

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Keeps `memory` alive until the process ends. The list is never destroyed, since MPI may still use the
/// memory while static objects are being destroyed.
inline void keep_until_exit(std::shared_ptr<const void> memory) {
  static std::mutex mutex;
  static auto* const kept = new std::vector<std::shared_ptr<const void>>;
  const std::scoped_lock lock(mutex);
  kept->push_back(std::move(memory));
}

/// Sends and receives that are under way together. All are started before the first `poll` or `wait`.
class MpiTransfer {
 public:
  /// Makes a transfer with no messages yet. A chunk will have at most `chunk_bytes`.
  MpiTransfer(MPI_Comm comm, int chunk_bytes) : comm_(comm), chunk_bytes_(chunk_bytes) {
    CATRSM_EXPECTS(chunk_bytes > 0);
  }
  MpiTransfer(MpiTransfer&&) noexcept = default;

  /// Ends any messages that are still under way, because their memory may be freed next.
  ~MpiTransfer() {
    // MPI cannot take a send back, so the sends are waited for. The receives stay posted until then, since a
    // peer may be in this same loop, waiting for its own sends.
    for (std::size_t i = 0; i < requests_.size(); ++i) {
      if (requests_[i] != MPI_REQUEST_NULL && chunks_[i].direction == Direction::outgoing) {
        MPI_Wait(&requests_[i], MPI_STATUS_IGNORE);
      }
    }
    for (MPI_Request& receive : requests_) {
      if (receive == MPI_REQUEST_NULL) continue;
      MPI_Cancel(&receive);
      MPI_Wait(&receive, MPI_STATUS_IGNORE);
    }
  }

  /// Starts to send `bytes` to a rank, unless there are none. Throws MpiError if MPI refuses.
  void send(int to, std::span<const std::byte> bytes) {
    if (bytes.empty()) return;
    for (Index offset = 0; offset <= std::ssize(bytes); offset += chunk_bytes_) {
      const int size = add_chunk(Direction::outgoing, to, std::ssize(bytes) - offset);
      check_start("MPI_Isend",
                  MPI_Isend(bytes.data() + offset, size, MPI_BYTE, to, tag, comm_, &requests_.back()));
    }
  }

  /// Starts to receive `bytes` from a rank, unless there are none. Throws MpiError if MPI refuses.
  void receive(int from, std::span<std::byte> bytes) {
    if (bytes.empty()) return;
    for (Index offset = 0; offset <= std::ssize(bytes); offset += chunk_bytes_) {
      const int size = add_chunk(Direction::incoming, from, std::ssize(bytes) - offset);
      check_start("MPI_Irecv",
                  MPI_Irecv(bytes.data() + offset, size, MPI_BYTE, from, tag, comm_, &requests_.back()));
    }
  }

  /// Helps the messages along, since MPI moves a large one only while it is being called. Any error is left
  /// for `wait` to throw.
  void poll() {
    if (!is_under_way()) return;
    error_code_ = MPI_Testall(request_count(), requests_.data(), &all_done_, statuses_.data());
  }

  /// Returns when all the messages are done. Throws MpiError if MPI reports an error, as it does when a
  /// message is longer than its receiver expects. Throws CommunicationError if one is shorter.
  void wait() {
    if (is_under_way()) error_code_ = MPI_Waitall(request_count(), requests_.data(), statuses_.data());
    throw_any_error();
    check_received_sizes();
  }

  /// Leaves the messages to finish by themselves, if their peers ever post the other ends. Nothing will
  /// then say when MPI is done with their bytes. So `memory`, which owns those, is kept until the process
  /// ends.
  void abandon(std::shared_ptr<const void> memory) {
    poll();
    const bool all_have_ended = std::ranges::count(requests_, MPI_REQUEST_NULL) == std::ssize(requests_);
    if (all_have_ended) return;
    keep_until_exit(std::move(memory));
    for (MPI_Request& request : requests_) {
      if (request != MPI_REQUEST_NULL) MPI_Request_free(&request);
    }
  }

  /// All messages have this tag, so MPI keeps those between two ranks in order.
  static constexpr int tag = 0;

 private:
  enum class Direction { outgoing, incoming };

  struct Chunk {
    Direction direction;
    int peer;
    int bytes;

    std::string description() const {
      if (direction == Direction::incoming) return text("receiving ", bytes, " bytes from rank ", peer);
      return text("sending ", bytes, " bytes to rank ", peer);
    }
  };

  int request_count() const { return static_cast<int>(requests_.size()); }

  bool is_under_way() const { return !requests_.empty() && all_done_ == 0 && error_code_ == MPI_SUCCESS; }

  /// Appends the next chunk of a message that has `bytes_left`, and returns the chunk's size. Its request is
  /// null until the caller starts it.
  int add_chunk(Direction direction, int peer, Index bytes_left) {
    CATRSM_EXPECTS(all_done_ == 0);
    const int size = static_cast<int>(std::min<Index>(chunk_bytes_, bytes_left));
    chunks_.push_back({direction, peer, size});
    statuses_.push_back({});
    requests_.push_back(MPI_REQUEST_NULL);
    return size;
  }

  /// Throws if `routine` failed to start the newest chunk. The destructor must not wait for that one.
  void check_start(const char* routine, int code) {
    if (code == MPI_SUCCESS) return;
    requests_.back() = MPI_REQUEST_NULL;
    throw MpiError(routine, code, chunks_.back().description());
  }

  /// Throws the error that MPI has reported, if any. It names the chunk that failed, if MPI says which.
  void throw_any_error() const {
    if (error_code_ == MPI_ERR_IN_STATUS) {
      for (std::size_t i = 0; i < chunks_.size(); ++i) {
        const int cause = statuses_[i].MPI_ERROR;
        if (cause != MPI_SUCCESS && cause != MPI_ERR_PENDING) {
          throw MpiError("MPI_Waitall", cause, chunks_[i].description());
        }
      }
    }
    check_mpi("MPI_Waitall", error_code_);
  }

  /// Throws if a chunk came shorter than expected, which MPI does not count as an error.
  void check_received_sizes() const {
    for (std::size_t i = 0; i < chunks_.size(); ++i) {
      const Chunk& chunk = chunks_[i];
      if (chunk.direction != Direction::incoming) continue;
      int received = chunk.bytes;
      MPI_Get_count(&statuses_[i], MPI_BYTE, &received);
      if (received != chunk.bytes) {
        throw CommunicationError(text("mismatch: ", received, " bytes came when ", chunk.description()));
      }
    }
  }

  MPI_Comm comm_;
  int chunk_bytes_;
  // Each of these three lists has one item for each chunk. MPI needs the last two as plain arrays.
  List<Chunk> chunks_;
  List<MPI_Request> requests_;
  List<MPI_Status> statuses_;
  int all_done_ = 0;  ///< MPI_Testall sets this flag when every request has completed.
  int error_code_ = MPI_SUCCESS;
};

}  // namespace catrsm::detail
