#pragma once

// Messages that are started at one point and finished at another, on any communicator.
//
// The algorithms overlap communication with work through this one class, whatever the communicator, or
// *backend*, can do. If `can_overlap` is true of it, the messages travel while the rank works. If not, they
// are exchanged at the start.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/machine_constants.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <iterator>
#include <memory>
#include <span>
#include <utility>

namespace catrsm::detail {

/// Whether a rank may wait for its peers when it starts a transfer. Both ends of a message must choose alike.
enum class Start {
  at_once,  ///< The rank does not wait.
  together  ///< The rank may wait. This is for peers that all call `finish` next, with work to do meanwhile.
};

/// Messages that are under way.
///
/// An exception may unwind a rank while the backend still reads or writes their entries. So a transfer shares
/// the ownership of that memory, and never lets go of it before the backend has.
template <class T, class Comm>
class Transfer {
 public:
  /// Starts the messages. `memory` owns their entries. If it is null, the entries must outlive the transfer,
  /// and the destructor of an unfinished transfer has to wait for the peers.
  Transfer(const Comm& comm, std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
           Purpose purpose, std::shared_ptr<const void> memory, Start when = Start::at_once)
      : memory_(std::move(memory)),
        wait_bytes_(std::max(wait_bytes_for(sends), wait_bytes_for(receives))),
        backend_(start_on_backend(comm, sends, receives, purpose, when)) {}
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;

  /// Makes it safe to free the entries, if an exception has kept the transfer from finishing.
  ~Transfer() {
    if (state_ == State::finished) return;
    try {
      // A peer may have failed too, and then a wait would never end. So a backend that can take over the
      // memory is left to do that.
      if constexpr (requires { backend_.abandon(memory_); }) {
        if (memory_) {
          backend_.abandon(memory_);
          return;
        }
      }
      if (state_ == State::under_way) backend_.wait();
    } catch (...) {  // NOLINT(bugprone-empty-catch)
      // The exception that is unwinding this rank is the one to report.
    }
  }

  /// Waits until the messages are done. First it does some of the work of `meanwhile`, unless that is null.
  void finish(Lookahead* meanwhile) {
    CATRSM_EXPECTS(state_ == State::under_way);
    if (meanwhile) meanwhile->work_during(wait_bytes_, [this] { backend_.poll(); });
    state_ = State::waiting;
    backend_.wait();
    state_ = State::finished;
  }

 private:
  /// The state stays `waiting` if the backend's `wait` throws, so that the destructor does not call it again.
  enum class State { under_way, waiting, finished };

  /// This stands in for the backend's transfer if the communicator cannot overlap.
  struct AlreadyExchanged {
    void poll() {}
    void wait() {}
  };

  static auto start_on_backend(const Comm& comm, std::span<const Send<T>> sends,
                               std::span<const Receive<T>> receives, Purpose purpose,
                               [[maybe_unused]] Start when) {
    if constexpr (can_overlap<Comm>) {
      if constexpr (requires { comm.start_together(sends, receives, purpose); }) {
        if (when == Start::together) return comm.start_together(sends, receives, purpose);
      }
      return comm.start(sends, receives, purpose);
    } else {
      comm.exchange(sends, receives, purpose);
      return AlreadyExchanged{};
    }
  }

  using BackendTransfer = decltype(start_on_backend(std::declval<const Comm&>(), {}, {}, {}, {}));

  /// Returns how long these sends, or these receives, take one after another. The time is expressed in bytes,
  /// with `latency_bytes` for the start of each message.
  static Index wait_bytes_for(const auto& messages) {
    Index bytes = 0;
    for (const auto& message : messages) bytes += latency_bytes + std::ssize(message.data) * bytes_of<T>();
    return bytes;
  }

  std::shared_ptr<const void> memory_;  ///< This is declared before `backend_`, so that it outlives it.
  State state_ = State::under_way;
  Index wait_bytes_;
  BackendTransfer backend_;
};

}  // namespace catrsm::detail
