#pragma once

// The communicator for a program that has only one rank.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/spans.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <span>

namespace catrsm {

/// A Communicator whose only rank is the calling thread. It needs neither `simulate` nor MPI.
struct Serial {
  /// Returns 0, which is the only rank.
  static int rank() { return 0; }

  /// Returns the number of ranks, which is 1.
  static int size() { return 1; }

  /// Copies each send into the receive at the same position. Throws CommunicationError unless they pair up:
  /// each must be to or from rank 0, and both of a pair must have the same size.
  template <std::copyable T>
  void exchange(std::span<const Send<T>> sends, std::span<const Receive<T>> receives, Purpose purpose) const {
    const auto is_pair = [](const Send<T>& out, const Receive<T>& in) {
      return out.to == 0 && in.from == 0 && out.data.size() == in.data.size();
    };
    if (!std::ranges::equal(sends, receives, is_pair)) {
      throw CommunicationError(
          detail::text("in ", purpose.name, ", the only rank does not receive just what it sends"));
    }
    for (std::size_t i = 0; i < sends.size(); ++i) detail::copy_into(sends[i].data, receives[i].data);
  }

  /// Returns true, since any two stand for the same rank.
  bool operator==(const Serial&) const = default;
};

}  // namespace catrsm
