#pragma once

#include <concepts>
#include <cstdint>
#include <span>

namespace catrsm {

/// A message going out.
template <std::copyable T>
struct Send {
  int to;
  std::span<const T> data;
};

/// A message coming in, of exactly this size.
template <std::copyable T>
struct Receive {
  int from;
  std::span<T> data;
};

/// What an exchange is part of. Both ends of a message give the same; a backend may check that.
struct Purpose {
  const char* name = "exchange";
  std::int64_t signature = 0;
};

/// One rank's handle on a set of ranks. Copies are cheap and stand for the same set.
///
/// `exchange` starts all its sends and receives, and returns when all are done. Messages from one rank
/// to another arrive in order. It is a template on the type of the entries: the scalar, its real type in a
/// norm, `double`, `std::int64_t` or `char`.
template <class C>
concept Communicator =
    requires(const C& comm, std::span<const Send<double>> sends, std::span<const Receive<double>> receives) {
      { comm.rank() } -> std::convertible_to<int>;
      { comm.size() } -> std::convertible_to<int>;
      comm.exchange(sends, receives, Purpose{});
    } && std::copy_constructible<C>;

/// Set this for a communicator that also has `start`. That takes the arguments of `exchange`, and returns a
/// movable transfer at once: its `poll()` helps the messages along, and its `wait()` returns when they are
/// done. It must not keep the two lists. Several may be under way, and their messages are in the order of the
/// starts. A class that derives from such a communicator does not inherit this, so its own `exchange` is
/// never passed by.
///
/// It may also have `start_together`, which is the same but may wait for its peers to start theirs.
template <class C>
inline constexpr bool can_overlap = false;

/// Sends one message while it receives another. An empty message is skipped at both ends.
template <std::copyable T, Communicator Comm>
void send_receive(const Comm& comm, const Send<T>& out, const Receive<T>& in, Purpose purpose = {}) {
  if (out.data.empty() && in.data.empty()) return;
  comm.exchange(std::span{&out, out.data.empty() ? 0U : 1U}, std::span{&in, in.data.empty() ? 0U : 1U},
                purpose);
}

/// Sends `data` to rank `to`, and may wait until that rank receives it.
template <std::copyable T, Communicator Comm>
void send(const Comm& comm, int to, std::span<const T> data, Purpose purpose = {}) {
  send_receive<T>(comm, {to, data}, {to, {}}, purpose);
}

/// Waits for the next message from rank `from`, which must have just the size of `data`.
template <std::copyable T, Communicator Comm>
void receive(const Comm& comm, int from, std::span<T> data, Purpose purpose = {}) {
  send_receive<T>(comm, {from, {}}, {from, data}, purpose);
}

}  // namespace catrsm
