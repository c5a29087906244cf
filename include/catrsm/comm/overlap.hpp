#pragma once

#include <catrsm/comm/communicator.hpp>
#include <catrsm/comm/lookahead.hpp>

namespace catrsm::detail {

/// Messages that are under way. A communicator that cannot overlap has exchanged them already.
template <class T, class Comm>
class Transfer {
 public:
  /// Ranks start `together` if they are all about to finish, with work to do meanwhile.
  Transfer(const Comm& comm, std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
           Purpose purpose, bool together = false)
      : wait_(std::max(wait_for(sends), wait_for(receives))),
        started_(start(comm, sends, receives, purpose, together)) {}

  /// Waits for them, and meanwhile does a share of that work, if any.
  void finish(Lookahead* meanwhile) {
    try {
      if (meanwhile) meanwhile->work_during(wait_, [this] { started_.poll(); });
    } catch (...) {
      started_.wait();  // Unwinding frees the buffers.
      throw;
    }
    started_.wait();
  }

 private:
  struct Done {
    void poll() {}
    void wait() {}
  };

  static auto start(const Comm& comm, std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
                    Purpose purpose, [[maybe_unused]] bool together) {
    if constexpr (can_overlap<Comm>) {
      if constexpr (requires { comm.start_together(sends, receives, purpose); }) {
        if (together) return comm.start_together(sends, receives, purpose);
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

  Index wait_;
  decltype(start(std::declval<const Comm&>(), {}, {}, {}, {})) started_;
};

/// A communicator whose exchanges work off a Lookahead.
template <class Comm>
struct Overlapping {
  const Comm& plain;
  Lookahead* meanwhile = nullptr;

  int rank() const { return plain.rank(); }
  int size() const { return plain.size(); }
  /// The same on every rank.
  bool may_have_work() const { return meanwhile != nullptr && meanwhile->is_past_first_step(); }

  template <class T>
  void exchange(std::span<const Send<T>> sends, std::span<const Receive<T>> receives, Purpose purpose) const {
    Transfer<T, Comm>(plain, sends, receives, purpose, may_have_work()).finish(meanwhile);
  }
};

}  // namespace catrsm::detail
