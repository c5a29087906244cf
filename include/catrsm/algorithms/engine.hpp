#pragma once

#include <catrsm/comm/consensus.hpp>
#include <catrsm/comm/network.hpp>
#include <catrsm/kernels/local_product.hpp>
#include <catrsm/kernels/shape.hpp>

namespace catrsm::detail {

inline Order order_for(Shape shape) {
  return shape.kind == Shape::upper ? Order::backwards : Order::forwards;
}

/// The models that an algorithm runs on.
template <class Net, class Kernels>
struct Engine {
  using Network = Net;

  Net net;
  Ordered<Kernels> kernels;
  const std::vector<int>& ranks;  ///< all that take part in the call, in order

  /// The same engine, which does this work while it waits for messages.
  Engine during(Lookahead& work) const { return {net.during(work), kernels, ranks}; }

  /// The same engine, for a part of the call that has a plan of its own, and works with a matrix of this
  /// shape.
  Engine for_part(Index spare_bytes, Shape shape) const {
    return {{net.comm, net.collectives, spare_bytes}, {kernels.kernels, order_for(shape)}, ranks};
  }

  Group everyone() const { return {ranks, net.comm.rank()}; }

  /// The greatest of each value on any of them.
  template <class... Values>
  auto worst(const char* purpose, Values... mine) const {
    return maximum(net.comm, everyone(), std::array{static_cast<double>(mine)...}, purpose);
  }
};

}  // namespace catrsm::detail
