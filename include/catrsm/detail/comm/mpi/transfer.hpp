#pragma once

#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/list.hpp>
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

/// Boost's exception, which also says which message it was.
class MpiError : public boost::mpi::exception {
 public:
  MpiError(const char* routine, int code, const std::string& about) : boost::mpi::exception(routine, code) {
    if (!about.empty()) message += " (" + about + ")";
  }
};

/// Boost's own check is an assertion, unless NDEBUG is set.
inline void check_mpi(const char* routine, int code) {
  if (code != MPI_SUCCESS) throw MpiError(routine, code, "");
}

inline void keep_for_ever(std::shared_ptr<const void> memory) {
  static std::mutex mutex;
  static auto* const kept = new std::vector<std::shared_ptr<const void>>;
  const std::scoped_lock lock(mutex);
  kept->push_back(std::move(memory));
}

/// Messages of bytes that are under way together.
class MpiTransfer {
 public:
  MpiTransfer(MPI_Comm comm, int piece_bytes) : comm_(comm), piece_bytes_(piece_bytes) {}
  MpiTransfer(MpiTransfer&&) noexcept = default;

  /// The memory of the messages may be freed next, so MPI must be done with it. MPI cannot take a send back,
  /// so the sends are waited for. The receives stay posted until then, since a peer may be waiting here for
  /// its own sends.
  ~MpiTransfer() {
    for (std::size_t i = 0; i < requests_.size(); ++i) {
      if (requests_[i] != MPI_REQUEST_NULL && !pieces_[i].incoming)
        MPI_Wait(&requests_[i], MPI_STATUS_IGNORE);
    }
    for (MPI_Request& receive : requests_) {
      if (receive == MPI_REQUEST_NULL) continue;
      MPI_Cancel(&receive);
      MPI_Wait(&receive, MPI_STATUS_IGNORE);
    }
  }

  /// Leaves the messages to finish by themselves, if their peers ever come. Nothing tells us when MPI is then
  /// done with their memory, so `memory`, which owns it, is kept until the process ends.
  void abandon(std::shared_ptr<const void> memory) {
    poll();
    if (std::ranges::count(requests_, MPI_REQUEST_NULL) == std::ssize(requests_)) return;
    keep_for_ever(std::move(memory));
    for (MPI_Request& request : requests_) {
      if (request != MPI_REQUEST_NULL) MPI_Request_free(&request);
    }
  }

  void receive(int from, std::span<std::byte> bytes) { start("MPI_Irecv", MPI_Irecv, from, bytes, true); }
  void send(int to, std::span<const std::byte> bytes) { start("MPI_Isend", MPI_Isend, to, bytes, false); }

  /// MPI moves a large message only while it is being called. This leaves any errors to `wait`.
  void poll() {
    if (is_under_way())
      code_ = MPI_Testall(static_cast<int>(requests_.size()), requests_.data(), &done_, statuses_.data());
  }

  /// Throws if MPI reports an error, as it does for a message that is too long, or if one is too short.
  void wait() {
    if (is_under_way())
      code_ = MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), statuses_.data());
    for (std::size_t i = 0; code_ == MPI_ERR_IN_STATUS && i < statuses_.size(); ++i) {
      const int cause = statuses_[i].MPI_ERROR;
      if (cause != MPI_SUCCESS && cause != MPI_ERR_PENDING)
        throw MpiError("MPI_Waitall", cause, pieces_[i].described());
    }
    check_mpi("MPI_Waitall", code_);
    for (std::size_t i = 0; i < statuses_.size(); ++i) {
      int bytes = pieces_[i].bytes;
      if (pieces_[i].incoming) MPI_Get_count(&statuses_[i], MPI_BYTE, &bytes);
      if (bytes != pieces_[i].bytes)
        throw CommunicationError(text("mismatch: ", bytes, " bytes came when ", pieces_[i].described()));
    }
  }

 private:
  struct Piece {
    int peer;
    int bytes;
    bool incoming;

    std::string described() const {
      return text(incoming ? "receiving " : "sending ", bytes,
                  incoming ? " bytes from rank " : " bytes to rank ", peer);
    }
  };

  bool is_under_way() const { return !requests_.empty() && done_ == 0 && code_ == MPI_SUCCESS; }

  /// A message ends with a piece that is not full, even an empty one, so that any wrong length shows.
  void start(const char* name, auto routine, int peer, auto bytes, bool incoming) {
    for (Index at = 0; at <= std::ssize(bytes) && !bytes.empty(); at += piece_bytes_) {
      const Piece piece{peer, static_cast<int>(std::min<Index>(piece_bytes_, std::ssize(bytes) - at)),
                        incoming};
      pieces_.push_back(piece);
      statuses_.push_back({});
      const int code = routine(bytes.data() + at, piece.bytes, MPI_BYTE, peer, 0, comm_,
                               &requests_.push_back(MPI_REQUEST_NULL));
      if (code == MPI_SUCCESS) continue;
      requests_.back() = MPI_REQUEST_NULL;
      throw MpiError(name, code, piece.described());
    }
  }

  MPI_Comm comm_;
  int piece_bytes_;
  List<Piece> pieces_;
  List<MPI_Request> requests_;
  List<MPI_Status> statuses_;
  int done_ = 0;
  int code_ = MPI_SUCCESS;
};

}  // namespace catrsm::detail
