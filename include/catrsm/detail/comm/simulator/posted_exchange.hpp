#pragma once

// The sends and receives that a simulated rank has started in one call.
//
// The type of their entries is erased here, so that the rest of the simulator needs no templates.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/simulator/clock.hpp>
#include <catrsm/detail/comm/simulator/node_links.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/machine_constants.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <typeinfo>

namespace catrsm::detail {

/// What the simulator must know about the type of a message's entries.
struct ErasedEntryType {
  const std::type_info* id;
  double words_per_entry;
  void (*copy)(const void* source, void* target, std::size_t count);

  template <class T>
  static ErasedEntryType of() {
    // Send<T> identifies T, because some built-in types, such as _Float16, have no type_info of their own in
    // the runtime library.
    return {&typeid(Send<T>), static_cast<double>(bytes_of<T>()) / word_bytes, &copy_as<T>};
  }

 private:
  template <class T>
  static void copy_as([[maybe_unused]] const void* source, [[maybe_unused]] void* target,
                      [[maybe_unused]] std::size_t count) {
    if constexpr (!is_dry<T>) std::copy_n(static_cast<const T*>(source), count, static_cast<T*>(target));
  }
};

/// One end of a message: a send or a receive.
struct MessageEnd {
  int peer;                      ///< The rank at the other end.
  std::size_t size;              ///< The number of entries.
  const void* source = nullptr;  ///< A send reads its entries from here.
  void* target = nullptr;        ///< A receive writes its entries here.
  Clock arrival{};               ///< The time at which the whole message has left its sender, and any links.
  LinkDemand link_demand{};      ///< Only a send has this.
  std::int64_t number = 0;       ///< The sender gives each message a number, for the timeline.
  bool is_matched = false;       ///< Whether the other end has been posted, and the entries copied.
};

/// The messages of one call of `Simulated::exchange` or `Simulated::start`.
struct PostedExchange {
  Purpose purpose;
  ErasedEntryType entry_type;
  List<MessageEnd> sends{};
  List<MessageEnd> receives{};
  std::size_t undelivered = 0;  ///< The switchboard counts here the ends that it has yet to deliver.

  void add_send(int to, const void* source, std::size_t size) {
    sends.push_back({.peer = to, .size = size, .source = source});
  }

  void add_receive(int from, void* target, std::size_t size) {
    receives.push_back({.peer = from, .size = size, .target = target});
  }
};

}  // namespace catrsm::detail
