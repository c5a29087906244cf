#pragma once

// The Communicator concept, which is all that catrsm asks of a network, and functions for single messages.
//
// A backend needs only one operation, `exchange`, which sends some messages while it receives others. The
// collectives are built on that. Serial, Simulated and Mpi are the backends that come with the library.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

namespace catrsm {

/// An outgoing message.
template <std::copyable T>
struct Send {
  int to;                   ///< The receiver's rank.
  std::span<const T> data;  ///< The entries to send.
};

/// An incoming message.
template <std::copyable T>
struct Receive {
  int from;           ///< The sender's rank.
  std::span<T> data;  ///< Room for exactly as many entries as are sent.
};

/// The operation that a message belongs to. The sender and the receiver give the same purpose. A backend may
/// compare the two, to find ranks that are in different collectives.
struct Purpose {
  const char* name = "exchange";  ///< The operation's name, for error messages.
  std::int64_t signature = 0;     ///< A hash of the arguments on which both ranks must agree.
};

/// One rank's handle on a set of ranks. Copies are cheap, and stand for the same set.
///
///  - `rank()` returns this rank's number, from 0, and `size()` returns the number of ranks.
///  - `exchange(sends, receives, purpose)` starts all the messages, and returns when all are done. Messages
///    from one rank to another arrive in the order in which they were sent.
///
/// `exchange` is a template on the type of the entries. That is the matrices' scalar, the scalar's real type
/// (for norms), `double`, `std::int64_t` or `char`.
///
/// A communicator may also have `node_of(rank)`. It returns an `int` that is the same for ranks that share a
/// link to the network, and all ranks must get the same answers. Without it, each rank counts as a node.
template <class C>
concept Communicator =
    requires(const C& comm, std::span<const Send<double>> sends, std::span<const Receive<double>> receives) {
      { comm.rank() } -> std::convertible_to<int>;
      { comm.size() } -> std::convertible_to<int>;
      comm.exchange(sends, receives, Purpose{});
    } && std::copy_constructible<C>;

/// Whether a rank can compute while the messages of the communicator C are under way. Specialize it as true
/// for a communicator that has `start` as well as `exchange`.
///
/// `start` takes the arguments of `exchange`, and at once returns a movable object, the transfer:
///  - The transfer's `poll()` helps the messages along, and its `wait()` returns when they are done.
///  - The caller keeps the entries alive as long as the transfer, but may free the two lists at once.
///  - Several transfers may be under way. Their messages keep the order in which they were started.
///
/// The communicator may also have `start_together`. That is like `start`, but it may wait until its peers
/// have started their transfers.
///
/// A derived class does not inherit the specialization, so an `exchange` of its own is never bypassed.
template <class C>
inline constexpr bool can_overlap = false;

/// Sends the message `out` while it receives the message `in`, and returns when both are done. An empty
/// message is skipped, by its sender and by its receiver. Throws what `comm.exchange` throws.
template <std::copyable T, Communicator Comm>
void send_receive(const Comm& comm, const Send<T>& out, const Receive<T>& in, Purpose purpose = {}) {
  const std::size_t send_count = out.data.empty() ? 0 : 1;
  const std::size_t receive_count = in.data.empty() ? 0 : 1;
  if (send_count == 0 && receive_count == 0) return;
  comm.exchange(std::span{&out, send_count}, std::span{&in, receive_count}, purpose);
}

/// Sends `data` to rank `to`, unless it is empty. The call may wait until that rank receives it. Throws what
/// `comm.exchange` throws.
template <std::copyable T, Communicator Comm>
void send(const Comm& comm, int to, std::span<const T> data, Purpose purpose = {}) {
  send_receive<T>(comm, {to, data}, {to, {}}, purpose);
}

/// Fills `data`, unless it is empty, with the next message from rank `from`. That message must have exactly
/// the size of `data`. Throws what `comm.exchange` throws.
template <std::copyable T, Communicator Comm>
void receive(const Comm& comm, int from, std::span<T> data, Purpose purpose = {}) {
  send_receive<T>(comm, {from, {}}, {from, data}, purpose);
}

}  // namespace catrsm
