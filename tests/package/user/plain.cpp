// A user's program that needs only catrsm::catrsm. It broadcasts one word between two simulated ranks, and
// succeeds if the simulator counts one.

#include <catrsm/catrsm.hpp>

int main() try {
  const auto send_one = [](catrsm::Simulated world) {
    double word = 1;
    catrsm::Butterfly{}.broadcast(world, catrsm::Group(world), 0, std::span(&word, 1));
  };
  return catrsm::simulate(2, send_one).words == 1 ? 0 : 1;
} catch (...) {
  return 1;
}
