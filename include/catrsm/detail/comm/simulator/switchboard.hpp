#pragma once

#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/simulator/clock.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/error.hpp>

#include <algorithm>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <exception>
#include <iterator>
#include <mutex>
#include <string>
#include <string_view>
#include <typeinfo>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// One end of a message.
struct Parcel {
  int peer;
  const void* source;  ///< of a send
  void* target;        ///< of a receive
  std::size_t size;
  Clock arrival{};
  bool delivered = false;
};

/// One call of `exchange` or `start`, with its type erased.
struct Exchange {
  Purpose purpose;
  const std::type_info* type;
  void (*copy)(const void* source, void* target, std::size_t size);
  List<Parcel> sends{};
  List<Parcel> receives{};
  std::size_t undelivered = 0;
};

/// Unwinds a rank after another has failed. It is no std::exception, so users' handlers let it pass.
struct Abandoned {};

/// Lets a few ranks run at a time, and connects their sends and receives. Nothing is buffered: a send
/// waits for its receive, as a large one does under MPI.
class Switchboard {
 public:
  Switchboard(int ranks, int cores) : ranks_(ranks), cores_(cores), unfinished_(ranks) {}

  /// Lets the ranks go, once all their threads exist.
  void open() {
    std::unique_lock lock(mutex_);
    for (int rank = 0; rank < std::ssize(ranks_); ++rank) ready_.push_back(rank);
    dispatch(lock);
  }

  void start(int me) {
    ranks_[me].await_core();
    const std::scoped_lock lock(mutex_);
    if (failure_) throw Abandoned{};
  }

  /// Delivers those of its messages whose other ends are posted, and leaves the rest to those ends.
  void post(int me, Exchange& mine) {
    std::unique_lock lock(mutex_);
    if (failure_) throw Abandoned{};
    mine.undelivered = mine.sends.size() + mine.receives.size();
    if (mine.undelivered > 0) ranks_[me].posted.push_back(&mine);
    try {
      for (const Parcel& send : mine.sends) connect(me, send.peer);
      for (const Parcel& receive : mine.receives) connect(receive.peer, me);
    } catch (...) {
      record(std::current_exception());
    }
    dispatch(lock);
  }

  void wait(int me, const Exchange& mine) {
    std::unique_lock lock(mutex_);
    if (mine.undelivered > 0 && !failure_) {
      ranks_[me].awaited = &mine;
      release_core();
      dispatch(lock);
      ranks_[me].await_core();
    }
    if (mine.undelivered > 0) throw Abandoned{};
  }

  void withdraw(int me, const Exchange& mine) {
    const std::scoped_lock lock(mutex_);
    unpost(me, mine);
  }

  void finish(int me) {
    std::unique_lock lock(mutex_);
    ranks_[me].finished = true;
    --unfinished_;
    release_core();
    dispatch(lock);
  }

  /// Ends the run. The first failure is the one that the caller sees.
  void fail(std::exception_ptr failure) {
    const std::scoped_lock lock(mutex_);
    record(std::move(failure));
  }

  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  struct Rank {
    List<Exchange*> posted;  ///< in order, until they are delivered
    const Exchange* awaited = nullptr;
    bool finished = false;

    std::mutex mutex;
    std::condition_variable woken;
    bool has_core = false;

    void await_core() {
      std::unique_lock lock(mutex);
      woken.wait(lock, [&] { return std::exchange(has_core, false); });
    }
    void wake() {
      {
        const std::scoped_lock lock(mutex);
        has_core = true;
      }
      woken.notify_one();
    }
  };

  /// Unlocks before it wakes anyone, so that they do not at once wait for the lock.
  void dispatch(std::unique_lock<std::mutex>& lock) {
    std::vector<int> chosen;
    for (; running_ < cores_ && !ready_.empty(); ready_.pop_front(), ++running_)
      chosen.push_back(ready_.front());
    lock.unlock();
    for (const int rank : chosen) ranks_[rank].wake();
  }

  void release_core() {
    if (--running_ == 0 && ready_.empty() && unfinished_ > 0 && !failure_) {
      record(std::make_exception_ptr(CommunicationError(who_waits())));
    }
  }

  /// Nothing is delivered after this, so the ranks that it wakes may unwind at once.
  void record(std::exception_ptr failure) {
    if (failure_) return;
    failure_ = std::move(failure);
    for (Rank& rank : ranks_) rank.wake();
  }

  /// The first of a rank's sends to a peer, or of its receives from it, that is not yet delivered.
  std::pair<Exchange*, Parcel*> next(int rank, bool sends, int peer) {
    for (Exchange* exchange : ranks_[rank].posted) {
      for (Parcel& parcel : sends ? exchange->sends : exchange->receives) {
        if (parcel.peer == peer && !parcel.delivered) return {exchange, &parcel};
      }
    }
    return {};
  }

  /// Delivers the next message between two ranks, if both ends are posted.
  void connect(int from, int to) {
    const auto [sender, send] = next(from, true, to);
    const auto [receiver, receive] = next(to, false, from);
    if (!send || !receive) return;
    const bool same_call = std::string_view(sender->purpose.name) == receiver->purpose.name;
    const bool same_type = *sender->type == *receiver->type;
    if (!same_call || !same_type || send->size != receive->size ||
        sender->purpose.signature != receiver->purpose.signature) {
      throw CommunicationError(text("mismatch: rank ", to, " in ", receiver->purpose.name, " waits for ",
                                    receive->size, " entries from rank ", from, ", which sends ", send->size,
                                    " in ", sender->purpose.name,
                                    !same_call  ? ""
                                    : same_type ? " with another group, root or sizes"
                                                : " of another type"));
    }
    sender->copy(send->source, receive->target, send->size);
    receive->arrival = send->arrival;
    settle(from, *sender, *send);
    settle(to, *receiver, *receive);
  }

  void settle(int rank, Exchange& exchange, Parcel& parcel) {
    parcel.delivered = true;
    if (--exchange.undelivered > 0) return;
    unpost(rank, exchange);
    if (ranks_[rank].awaited != &exchange) return;
    ranks_[rank].awaited = nullptr;
    ready_.push_back(rank);
  }

  void unpost(int rank, const Exchange& exchange) {
    auto& posted = ranks_[rank].posted;
    if (const auto found = std::ranges::find(posted, &exchange); found != posted.end()) posted.erase(found);
  }

  std::string who_waits() const {
    constexpr int most_listed = 8;
    std::string list = "deadlock:";
    int waiting = 0;
    for (int me = 0; me < std::ssize(ranks_); ++me) {
      if (!ranks_[me].awaited || ++waiting > most_listed) continue;
      const Exchange& mine = *ranks_[me].awaited;
      const auto receive = std::ranges::find(mine.receives, false, &Parcel::delivered);
      const bool receiving = receive != mine.receives.end();
      const int peer = (receiving ? receive : std::ranges::find(mine.sends, false, &Parcel::delivered))->peer;
      list += text(waiting > 1 ? ";" : "", " rank ", me, " in ", mine.purpose.name,
                   receiving ? " waits to receive from rank " : " waits to send to rank ", peer,
                   ranks_[peer].finished ? ", which has finished" : "");
    }
    return waiting > most_listed ? text(list, "; and ", waiting - most_listed, " more ranks wait") : list;
  }

  std::mutex mutex_;
  std::vector<Rank> ranks_;
  std::deque<int> ready_;
  int cores_;
  int running_ = 0;
  int unfinished_;
  std::exception_ptr failure_;
};

}  // namespace catrsm::detail
