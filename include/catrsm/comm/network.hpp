#pragma once

#include <catrsm/comm/butterfly.hpp>
#include <catrsm/comm/overlap.hpp>

namespace catrsm::detail {

/// The means to communicate.
template <class Comm, class Coll>
struct Network {
  using Plain = Comm;
  /// Other collectives may count on being given the user's own communicator, and so do no work meanwhile.
  static constexpr bool has_butterfly = std::is_same_v<Coll, Butterfly>;

  Overlapping<Comm> comm;
  const Coll& collectives;
  Index spare_bytes;  ///< workspace that the plan leaves free, in which pieces may be relayed

  /// The same network, which does this work while it waits.
  Network during(Lookahead& work) const { return {{comm.plain, &work}, collectives, spare_bytes}; }

  const auto& comm_for_collectives() const {
    if constexpr (has_butterfly) {
      return comm;
    } else {
      return comm.plain;
    }
  }
};

}  // namespace catrsm::detail
