#pragma once

// Schedules the threads of the simulated ranks, and matches their sends with their receives.
//
// Scheduling. There may be thousands of ranks, so only as many run at a time as the machine has cores. At any
// moment a rank is running, ready to run, waiting for messages, or finished. If none is running or ready
// while some still wait, the run is deadlocked.
//
// Messages. A rank posts its sends and receives. Whichever end of a message is posted second copies the
// entries, straight from the sender's memory to the receiver's. Nothing is buffered, so a send waits for its
// receive, as a large one does under MPI. Code that would hang there on large matrices therefore deadlocks
// here on small ones, with a report.
//
// Links. The time at which a message crosses the nodes' links depends on the messages that were booked before
// it. So its receiver is held up until no rank can run, and then the earliest such message is booked. That
// order does not depend on how the threads were scheduled.
//
// Failure. The first exception is kept for the caller of `simulate`. After it nothing is delivered, and the
// other ranks are unwound by RunAbandoned.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/simulator/node_links.hpp>
#include <catrsm/detail/comm/simulator/posted_exchange.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <exception>
#include <iterator>
#include <map>
#include <mutex>
#include <string>
#include <string_view>
#include <tuple>
#include <typeinfo>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// The exception that unwinds a rank after another rank has failed. It is not a std::exception, so that a
/// user's handlers let it pass.
struct RunAbandoned {};

/// The state that the threads of one simulation share. A function that takes `me` is called by the thread of
/// that rank.
class Switchboard {
 public:
  Switchboard(int ranks, int cores) : ranks_(ranks), cores_(cores), unfinished_(ranks) {
    CATRSM_EXPECTS(ranks >= 1 && cores >= 1);
  }

  /// Lets the ranks run. It is called once all their threads exist.
  void open() {
    std::unique_lock lock(mutex_);
    for (int rank = 0; rank < std::ssize(ranks_); ++rank) ready_.push_back(rank);
    unlock_and_fill_free_cores(lock);
  }

  /// Waits for this rank's first turn on a core. Throws RunAbandoned if the run has failed by then.
  void start(int me) {
    ranks_[me].sleep_until_woken();
    const std::scoped_lock lock(mutex_);
    if (failure_) throw RunAbandoned{};
  }

  /// Posts an exchange, and delivers those of its messages whose other ends are already posted. The rest are
  /// delivered when the peers post theirs. The exchange must stay at its address until it is withdrawn.
  /// Throws RunAbandoned if the run has already failed.
  void post(int me, PostedExchange& exchange) {
    std::unique_lock lock(mutex_);
    if (failure_) throw RunAbandoned{};
    exchange.undelivered = exchange.sends.size() + exchange.receives.size();
    if (exchange.undelivered > 0) ranks_[me].posted.push_back(&exchange);
    try {
      for (const MessageEnd& send : exchange.sends) deliver_next_message(me, send.peer);
      for (const MessageEnd& receive : exchange.receives) deliver_next_message(receive.peer, me);
    } catch (...) {
      record_failure(std::current_exception());
    }
    unlock_and_fill_free_cores(lock);
  }

  /// Returns when all the messages of a posted exchange are delivered, and lets another rank have the core
  /// until then. Throws RunAbandoned if the run fails first.
  void wait(int me, const PostedExchange& exchange) {
    std::unique_lock lock(mutex_);
    if (exchange.undelivered > 0 && !failure_) {
      ranks_[me].awaited = &exchange;
      release_core();
      unlock_and_fill_free_cores(lock);
      ranks_[me].sleep_until_woken();
    }
    if (exchange.undelivered > 0) throw RunAbandoned{};
  }

  /// Takes back whatever is undelivered of an exchange. Its entries are never touched after this.
  void withdraw(int me, const PostedExchange& exchange) {
    const std::scoped_lock lock(mutex_);
    remove_from_posted(me, exchange);
    if (exchange.undelivered > 0)
      std::erase_if(crossings_,
                    [&](const auto& entry) { return entry.second.receive.exchange == &exchange; });
  }

  /// Notes that this rank's program has ended, and hands its core on.
  void finish(int me) {
    std::unique_lock lock(mutex_);
    CATRSM_EXPECTS(!ranks_[me].finished);
    ranks_[me].finished = true;
    --unfinished_;
    release_core();
    unlock_and_fill_free_cores(lock);
  }

  /// Ends the run with this failure, unless it has failed already.
  void fail(std::exception_ptr failure) {
    const std::scoped_lock lock(mutex_);
    record_failure(std::move(failure));
  }

  /// Throws the first failure, if there was one. It is called after all the threads have been joined.
  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  struct Rank {
    // The switchboard's mutex guards these three.
    List<PostedExchange*> posted;             ///< The exchanges with undelivered messages, oldest first.
    const PostedExchange* awaited = nullptr;  ///< The exchange that the rank is waiting for, if any.
    bool finished = false;

    // Each rank sleeps on a mutex of its own, so that waking it disturbs no other rank.
    std::mutex sleep_mutex;
    std::condition_variable wakeup;
    bool is_woken = false;

    void sleep_until_woken() {
      std::unique_lock lock(sleep_mutex);
      while (!is_woken) wakeup.wait(lock);
      is_woken = false;
    }

    void wake() {
      {
        const std::scoped_lock lock(sleep_mutex);
        is_woken = true;
      }
      wakeup.notify_one();
    }
  };

  enum class Role { sender, receiver };

  /// An undelivered end of a message, with the exchange that it belongs to. Both are null if there is none.
  struct Pending {
    PostedExchange* exchange = nullptr;
    MessageEnd* end = nullptr;
  };

  /// A message whose entries have been copied, but which has yet to be booked on the links.
  struct Crossing {
    LinkDemand demand;
    int receiver;
    Pending receive;
  };
  /// Crossings are booked by their epochs, then by their starts, their senders and their receivers.
  using CrossingOrder = std::tuple<int, double, int, int>;

  // All the functions below are called with `mutex_` locked.

  /// Wakes a ready rank for each free core. It unlocks first, so that they do not at once wait for the lock.
  void unlock_and_fill_free_cores(std::unique_lock<std::mutex>& lock) {
    CATRSM_EXPECTS(lock.owns_lock());
    std::vector<int> chosen;
    while (running_ < cores_ && !ready_.empty()) {
      chosen.push_back(ready_.front());
      ready_.pop_front();
      ++running_;
    }
    lock.unlock();
    for (const int rank : chosen) ranks_[rank].wake();
  }

  /// Notes that the calling rank stops running. If no rank can then go on, the run fails with a deadlock.
  void release_core() {
    --running_;
    while (running_ == 0 && ready_.empty() && !crossings_.empty() && !failure_) book_earliest_crossing();
    const bool is_deadlocked = running_ == 0 && ready_.empty() && unfinished_ > 0;
    if (is_deadlocked && !failure_) {
      record_failure(std::make_exception_ptr(CommunicationError(describe_deadlock())));
    }
  }

  void book_earliest_crossing() {
    const auto [demand, receiver, receive] = crossings_.begin()->second;
    crossings_.erase(crossings_.begin());
    receive.end->arrival.seconds = std::max(receive.end->arrival.seconds, links_.cross(demand));
    mark_delivered(receiver, receive);
  }

  /// Keeps the first failure, and wakes every rank. Nothing is delivered after this, so the ranks may unwind
  /// and free the memory of their messages at once.
  void record_failure(std::exception_ptr failure) {
    if (failure_) return;
    failure_ = std::move(failure);
    for (Rank& rank : ranks_) rank.wake();
  }

  /// Returns the oldest unmatched send of `rank` to `peer`, or its oldest unmatched receive from `peer`.
  Pending oldest_pending(int rank, Role role, int peer) const {
    for (PostedExchange* exchange : ranks_[rank].posted) {
      const List<MessageEnd>& ends = role == Role::sender ? exchange->sends : exchange->receives;
      for (MessageEnd& end : ends) {
        if (end.peer == peer && !end.is_matched) return {exchange, &end};
      }
    }
    return {};
  }

  /// Delivers the next message from one rank to another, if both of its ends are posted.
  void deliver_next_message(int from, int to) {
    CATRSM_EXPECTS(0 <= from && from < std::ssize(ranks_) && 0 <= to && to < std::ssize(ranks_));
    const Pending send = oldest_pending(from, Role::sender, to);
    const Pending receive = oldest_pending(to, Role::receiver, from);
    if (!send.end || !receive.end) return;
    check_that_ends_match(send, receive);
    send.exchange->entry_type.copy(send.end->source, receive.end->target, send.end->size);
    receive.end->arrival = send.end->arrival;
    receive.end->number = send.end->number;
    send.end->is_matched = true;
    receive.end->is_matched = true;

    const LinkDemand& demand = send.end->link_demand;
    if (demand.seconds > 0) {
      crossings_.insert({{demand.epoch, demand.start, from, to}, {demand, to, receive}});
    } else {
      mark_delivered(to, receive);
    }
    mark_delivered(from, send);
  }

  /// Throws CommunicationError unless both ends of a message have the same purpose, type and size.
  static void check_that_ends_match(const Pending& send, const Pending& receive) {
    const Purpose& sent_for = send.exchange->purpose;
    const Purpose& received_for = receive.exchange->purpose;
    const bool same_operation = std::string_view(sent_for.name) == received_for.name;
    const bool same_type = *send.exchange->entry_type.id == *receive.exchange->entry_type.id;
    const bool same_arguments =
        send.end->size == receive.end->size && sent_for.signature == received_for.signature;
    if (same_operation && same_type && same_arguments) return;

    // The error's text names both operations, so it must say what differs only if those are the same.
    const char* difference = "";
    if (same_operation) difference = same_type ? " with another group, root or sizes" : " of another type";
    const int from = receive.end->peer;
    const int to = send.end->peer;
    throw CommunicationError(text("mismatch: rank ", to, " in ", received_for.name, " waits for ",
                                  receive.end->size, " entries from rank ", from, ", which sends ",
                                  send.end->size, " in ", sent_for.name, difference));
  }

  /// Counts one end of a message as done. If that completes the exchange for which `rank` waits, the rank is
  /// ready.
  void mark_delivered(int rank, const Pending& pending) {
    PostedExchange& exchange = *pending.exchange;
    CATRSM_EXPECTS(exchange.undelivered > 0);
    --exchange.undelivered;
    if (exchange.undelivered > 0) return;
    remove_from_posted(rank, exchange);
    if (ranks_[rank].awaited == &exchange) {
      ranks_[rank].awaited = nullptr;
      ready_.push_back(rank);
    }
  }

  void remove_from_posted(int rank, const PostedExchange& exchange) {
    List<PostedExchange*>& posted = ranks_[rank].posted;
    PostedExchange** const found = std::ranges::find(posted, &exchange);
    if (found != posted.end()) posted.erase(found);
  }

  /// Returns the error text for a deadlock, which says what the first few of the waiting ranks wait for.
  std::string describe_deadlock() const {
    constexpr int most_listed = 8;  // This only keeps the message short.
    std::string message = "deadlock:";
    int waiting = 0;
    for (int rank = 0; rank < std::ssize(ranks_); ++rank) {
      if (!ranks_[rank].awaited) continue;
      ++waiting;
      if (waiting > most_listed) continue;
      if (waiting > 1) message += ';';
      message += describe_wait(rank, *ranks_[rank].awaited);
    }
    if (waiting > most_listed) message += text("; and ", waiting - most_listed, " more ranks wait");
    return message;
  }

  /// Describes the first undelivered receive of an exchange, or else its first undelivered send.
  std::string describe_wait(int rank, const PostedExchange& exchange) const {
    CATRSM_EXPECTS(exchange.undelivered > 0);
    const MessageEnd* stuck = std::ranges::find(exchange.receives, false, &MessageEnd::is_matched);
    const char* action = " waits to receive from rank ";
    if (stuck == exchange.receives.end()) {
      stuck = std::ranges::find(exchange.sends, false, &MessageEnd::is_matched);
      action = " waits to send to rank ";
    }
    const char* const remark = ranks_[stuck->peer].finished ? ", which has finished" : "";
    return text(" rank ", rank, " in ", exchange.purpose.name, action, stuck->peer, remark);
  }

  std::mutex mutex_;
  std::vector<Rank> ranks_;
  std::deque<int> ready_;  ///< The ranks that wait only for a core, in the order in which they get one.
  int cores_;
  int running_ = 0;  ///< The number of ranks that have a core.
  int unfinished_;   ///< The number of ranks whose programs have not ended.
  std::exception_ptr failure_;
  std::multimap<CrossingOrder, Crossing> crossings_;
  NodeLinks links_;
};

}  // namespace catrsm::detail
