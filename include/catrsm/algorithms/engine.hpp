#pragma once

#include <catrsm/comm/consensus.hpp>
#include <catrsm/comm/network.hpp>
#include <catrsm/kernels/local_product.hpp>

namespace catrsm::detail {

/// The models that an algorithm runs on.
template <class Net, class Kernels>
struct Engine {
  using Network = Net;

  Net net;
  Ordered<Kernels> kernels;
  const std::vector<int>& ranks;  ///< all that take part in the call, in order

  /// The same engine, which does this work while it waits for messages.
  Engine during(Lookahead& work) const { return {net.during(work), kernels, ranks}; }

  /// The greatest value on any of them.
  double worst(double mine, const char* purpose) const {
    return maximum(net.comm, Group(ranks, net.comm.rank()), std::array{mine}, purpose)[0];
  }
};

}  // namespace catrsm::detail
