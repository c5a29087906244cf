#pragma once

#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>

#include <algorithm>
#include <iterator>
#include <memory>
#include <span>
#include <utility>

namespace catrsm::detail {

/// Whether a rank waits for its peers before it starts a transfer.
enum class Start { at_once, together };

/// Messages that are under way. A communicator that cannot overlap has exchanged them already.
///
/// An exception may unwind a rank while the backend still reads or writes their entries. So a transfer shares
/// the ownership of that memory, and never lets go of it before the backend has.
template <class T, class Comm>
class Transfer {
 public:
  /// `memory` keeps the entries alive. If it is null, they must outlive the transfer, whose destructor then
  /// waits for the peers. Ranks start `together` if they are all about to finish, with work to do meanwhile.
  Transfer(const Comm& comm, std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
           Purpose purpose, std::shared_ptr<const void> memory, Start when = Start::at_once)
      : memory_(std::move(memory)),
        wait_(std::max(wait_for(sends), wait_for(receives))),
        started_(start(comm, sends, receives, purpose, when)) {}
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;

  ~Transfer() {
    if (state_ == State::done) return;
    try {
      // A peer may have failed too, so it is better not to wait if the backend can take the memory over.
      if constexpr (requires { started_.abandon(memory_); }) {
        if (memory_) {
          started_.abandon(memory_);
          return;
        }
      }
      if (state_ == State::under_way) started_.wait();
    } catch (...) {  // NOLINT(bugprone-empty-catch): the exception that is unwinding this rank is the one to
                     // report.
    }
  }

  /// Waits for them, and meanwhile does a share of that work, if any.
  void finish(Lookahead* meanwhile) {
    if (meanwhile) meanwhile->work_during(wait_, [this] { started_.poll(); });
    state_ = State::awaited;
    started_.wait();
    state_ = State::done;
  }

 private:
  /// A transfer stays `awaited` if the backend's `wait` throws.
  enum class State { under_way, awaited, done };

  struct Done {
    void poll() {}
    void wait() {}
  };

  static auto start(const Comm& comm, std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
                    Purpose purpose, [[maybe_unused]] Start when) {
    if constexpr (can_overlap<Comm>) {
      if constexpr (requires { comm.start_together(sends, receives, purpose); }) {
        if (when == Start::together) return comm.start_together(sends, receives, purpose);
      }
      return comm.start(sends, receives, purpose);
    } else {
      comm.exchange(sends, receives, purpose);
      return Done{};
    }
  }

  static Index wait_for(const auto& messages) {
    Index bytes = 0;
    for (const auto& message : messages) bytes += latency_bytes + std::ssize(message.data) * bytes_of<T>;
    return bytes;
  }

  std::shared_ptr<const void> memory_;
  State state_ = State::under_way;
  Index wait_;
  decltype(start(std::declval<const Comm&>(), {}, {}, {}, {})) started_;
};

}  // namespace catrsm::detail
