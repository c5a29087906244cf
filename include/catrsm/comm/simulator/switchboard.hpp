#pragma once

#include <catrsm/comm/communicator.hpp>
#include <catrsm/comm/simulator/clock.hpp>
#include <catrsm/core/error.hpp>

#include <algorithm>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <exception>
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

/// One call of `exchange`, with its type erased.
struct Exchange {
  Purpose purpose;
  const std::type_info* type;
  void (*copy)(const void* source, void* target, std::size_t size);
  std::vector<Parcel> sends{};
  std::vector<Parcel> receives{};
  std::size_t undelivered = 0;
};

/// Unwinds a rank after another has failed. It is no std::exception, so users' handlers let it pass.
struct Abandoned {};

/// Lets a few ranks run at a time, and connects their sends and receives. Nothing is buffered: a send
/// waits for its receive, as a large one does under MPI.
class Switchboard {
 public:
  Switchboard(int ranks, int cores) : ranks_(ranks), idle_cores_(cores), unfinished_(ranks) {}

  /// Lets the ranks go, once all their threads exist.
  void open() {
    const std::scoped_lock lock(mutex_);
    for (int rank = 0; rank < std::ssize(ranks_); ++rank) ready_.push_back(rank);
    dispatch();
  }

  void start(int me) {
    std::unique_lock lock(mutex_);
    await_turn(me, lock);
    if (failure_) throw Abandoned{};
  }

  void exchange(int me, Exchange& mine) {
    std::unique_lock lock(mutex_);
    if (failure_) throw Abandoned{};
    mine.undelivered = mine.sends.size() + mine.receives.size();
    ranks_[me].posted = &mine;
    try {
      for (const Parcel& send : mine.sends) connect(me, send.peer);
      for (const Parcel& receive : mine.receives) connect(receive.peer, me);
    } catch (...) {
      record(std::current_exception());
    }
    if (mine.undelivered > 0 && !failure_) {
      ranks_[me].blocked = true;
      release_core(me);
      await_turn(me, lock);
    }
    ranks_[me].posted = nullptr;
    if (mine.undelivered > 0) throw Abandoned{};
  }

  void finish(int me) {
    const std::scoped_lock lock(mutex_);
    ranks_[me].finished = true;
    --unfinished_;
    release_core(me);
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
    std::condition_variable turn;
    Exchange* posted = nullptr;
    bool running = false;
    bool blocked = false;
    bool finished = false;
  };

  void await_turn(int me, std::unique_lock<std::mutex>& lock) {
    ranks_[me].turn.wait(lock, [&] { return ranks_[me].running || failure_; });
  }

  void dispatch() {
    for (; idle_cores_ > 0 && !ready_.empty(); ready_.pop_front()) {
      --idle_cores_;
      ++running_;
      ranks_[ready_.front()].running = true;
      ranks_[ready_.front()].turn.notify_one();
    }
  }

  void release_core(int me) {
    if (failure_) return;
    ranks_[me].running = false;
    ++idle_cores_;
    --running_;
    dispatch();
    if (running_ == 0 && unfinished_ > 0) record(std::make_exception_ptr(CommunicationError(who_waits())));
  }

  void record(std::exception_ptr failure) {
    if (failure_) return;
    failure_ = std::move(failure);
    for (Rank& rank : ranks_) rank.turn.notify_one();
  }

  static Parcel* next(std::vector<Parcel>& parcels, int peer) {
    const auto found =
        std::ranges::find_if(parcels, [&](const Parcel& p) { return p.peer == peer && !p.delivered; });
    return found == parcels.end() ? nullptr : &*found;
  }

  /// Delivers the next message between two ranks, if both ends are posted.
  void connect(int from, int to) {
    Exchange* sender = ranks_[from].posted;
    Exchange* receiver = ranks_[to].posted;
    Parcel* send = sender ? next(sender->sends, to) : nullptr;
    Parcel* receive = receiver ? next(receiver->receives, from) : nullptr;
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
    settle(from, *send);
    settle(to, *receive);
  }

  void settle(int rank, Parcel& parcel) {
    parcel.delivered = true;
    if (--ranks_[rank].posted->undelivered > 0 || !std::exchange(ranks_[rank].blocked, false)) return;
    ready_.push_back(rank);
    dispatch();
  }

  std::string who_waits() const {
    constexpr int most_listed = 8;
    std::string list = "deadlock:";
    int waiting = 0;
    for (int me = 0; me < std::ssize(ranks_); ++me) {
      if (!ranks_[me].blocked || ++waiting > most_listed) continue;
      const Exchange& mine = *ranks_[me].posted;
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
  int idle_cores_;
  int running_ = 0;
  int unfinished_;
  std::exception_ptr failure_;
};

}  // namespace catrsm::detail
