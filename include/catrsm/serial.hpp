#pragma once

#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/error.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <span>

namespace catrsm {

/// The communicator of one rank alone, which is the calling thread. It needs neither `simulate` nor MPI.
struct Serial {
  static int rank() { return 0; }
  static int size() { return 1; }

  /// See Communicator. The rank can only write to itself, so anything else throws CommunicationError.
  template <std::copyable T>
  void exchange(std::span<const Send<T>> sends, std::span<const Receive<T>> receives, Purpose purpose) const {
    const auto match = [](const Send<T>& out, const Receive<T>& in) {
      return out.to == 0 && in.from == 0 && out.data.size() == in.data.size();
    };
    if (!std::ranges::equal(sends, receives, match)) {
      throw CommunicationError(
          detail::text("in ", purpose.name, ", the only rank does not receive just what it sends"));
    }
    for (std::size_t i = 0; i < sends.size(); ++i) detail::copy_into(sends[i].data, receives[i].data);
  }

  bool operator==(const Serial&) const = default;
};

}  // namespace catrsm
