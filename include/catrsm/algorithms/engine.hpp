#pragma once

#include <catrsm/comm/consensus.hpp>
#include <catrsm/comm/group.hpp>
#include <catrsm/kernels/local_product.hpp>

#include <array>
#include <vector>

namespace catrsm::detail {

/// The models that an algorithm runs on.
template <class Net, class Kernels>
struct Engine {
  Net net;
  Ordered<Kernels> kernels;
  const std::vector<int>& ranks;  ///< all that take part in the call, in order

  /// The greatest value on any of them.
  double worst(double mine, const char* purpose) const {
    return maximum(net.comm, Group(ranks, net.comm.rank()), std::array{mine}, purpose)[0];
  }
};

}  // namespace catrsm::detail
