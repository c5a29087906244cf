#pragma once

// The simulated network: which node each rank is on, and what a message costs between any two.

#include <catrsm/detail/comm/simulator/clock.hpp>
#include <catrsm/machine.hpp>

#include <vector>

namespace catrsm::detail {

struct SimulatedNetwork {
  Machine machine;
  std::vector<int> nodes;  ///< This has the node of each rank.

  bool share_a_node(int one, int other) const { return nodes[one] == nodes[other]; }

  /// Returns the time that a message takes at the ports of its two ranks: α + β·words seconds.
  Clock time_at_ports(int from, int to, double words) const {
    double alpha = machine.per_message;
    double beta = machine.per_word;
    if (share_a_node(from, to)) {
      alpha = machine.per_message_in_node.value_or(alpha);
      beta = machine.per_word_in_node.value_or(beta);
    }
    return {.messages = 1, .words = words, .seconds = alpha + beta * words};
  }

  /// Returns the seconds for which a message occupies the link of its sender's node, and that of its
  /// receiver's.
  double seconds_on_links(int from, int to, double words) const {
    return share_a_node(from, to) ? 0 : machine.per_word_on_link * words;
  }
};

}  // namespace catrsm::detail
