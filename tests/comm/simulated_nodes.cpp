// Checks what the simulator charges for messages inside a node, and for those that share a node's link.

#include "../support/thrown.hpp"
#include "../support/world.hpp"

#include <stdexcept>
#include <vector>

namespace {
using namespace support;

/// On this machine, 8 words take 3 seconds between two ports, and 8 seconds of a link.
constexpr Machine slow_links{.per_message = 1, .per_word = 0.25, .per_flop = 1, .per_word_on_link = 1};

/// Sends 8 words from one rank to another, and does nothing on the other ranks.
void pass_words(const Simulated& world, int from, int to) {
  std::vector<double> data(8);
  if (world.rank() == from) send<double>(world, to, data);
  if (world.rank() == to) receive<double>(world, from, data);
}

TEST_SUITE("simulated nodes") {
  TEST_CASE("the simulator places ranks on consecutive nodes, or on those that are listed") {
    const auto nodes_with = [](const SimulationOptions& options) {
      std::vector<int> nodes(5);
      simulate(
          5, [&](const Simulated& world) { nodes[world.rank()] = world.node_of(world.rank()); }, options);
      return nodes;
    };
    CHECK(nodes_with({}) == std::vector{0, 1, 2, 3, 4});
    CHECK(nodes_with({.ranks_per_node = 2}) == std::vector{0, 0, 1, 1, 2});
    CHECK(nodes_with({.nodes = {7, -1, 7, 3, -1}}) == std::vector{7, -1, 7, 3, -1});
    CHECK(throws<InvalidArgument>("at least one rank", [&] { nodes_with({.ranks_per_node = 0}); }));
    CHECK(throws<InvalidArgument>("costs must", [&] { nodes_with({.machine = {.per_word_on_link = -1}}); }));
    CHECK(throws<InvalidArgument>("nodes of 2", [&] { nodes_with({.nodes = {0, 1}}); }));
    CHECK(throws<InvalidArgument>("not both",
                                  [&] { nodes_with({.ranks_per_node = 2, .nodes = {0, 0, 0, 0, 0}}); }));
    CHECK(
        throws<InvalidArgument>("no rank 2", [] { simulate(2, [](Simulated world) { world.node_of(2); }); }));
  }

  TEST_CASE("a message inside a node has its own costs if the machine has them, and needs no link") {
    const auto program = [](const Simulated& world) { pass_words(world, 0, 1); };
    Machine machine = slow_links;
    CHECK(simulate(2, program, {.machine = machine, .ranks_per_node = 2}).seconds == 3);
    machine.per_message_in_node = 0.5;
    machine.per_word_in_node = 0.125;
    CHECK(simulate(2, program, {.machine = machine, .ranks_per_node = 2}).seconds == 1.5);
    CHECK(simulate(2, program, {.machine = machine}).seconds == 8);
  }

  TEST_CASE("messages queue for the way out of a node, and for the way in, but not behind each other's way") {
    const auto two_messages = [](const Simulated& world) {
      pass_words(world, 0, 1);
      pass_words(world, 2, 3);
    };
    const auto seconds_on = [&](std::vector<int> nodes) {
      return simulate(4, two_messages, {.machine = slow_links, .nodes = std::move(nodes)}).seconds;
    };
    CHECK(seconds_on({0, 1, 2, 3}) == 8);
    CHECK(seconds_on({0, 1, 0, 2}) == 16);  // The senders share a node.
    CHECK(seconds_on({0, 1, 2, 1}) == 16);  // The receivers do.
    CHECK(seconds_on({0, 1, 1, 0}) == 8);   // The messages go in opposite directions.
  }

  TEST_CASE(
      "a link's time goes to the message that starts first, and a measured region starts with free links") {
    const auto program = [](const Simulated& world) {
      const auto late_and_early = [&] {
        if (world.rank() == 0) detail::meter().flops += 5;
        pass_words(world, 0, 2);
        pass_words(world, 1, 3);
        if (world.rank() == 3) detail::meter().flops += 100;
      };
      // Rank 3 has its message after 8 seconds, and need not wait for that of rank 0.
      CHECK(world.measure(late_and_early).seconds == 108);
      CHECK(world.measure(late_and_early).seconds == 108);
    };
    CHECK(simulate(4, program, {.machine = slow_links, .ranks_per_node = 2}).seconds == 216);
  }

  TEST_CASE("a link fills the gaps between the spells that are booked already") {
    detail::LinkSchedule link;
    CHECK(link.book(10, 2) == 12);
    CHECK(link.book(14, 2) == 16);
    CHECK(link.book(0, 1) == 1);
    CHECK(link.book(9, 1) == 10);
    CHECK(link.book(8, 4) == 17);  // This takes [8, 9], [12, 14] and [16, 17].
    CHECK(link.book(11, 1) == 18);
    CHECK(link.book(0, 8) == 19);
  }

  TEST_CASE("the costs of a solve on shared links repeat exactly") {
    const auto solve = [](const Simulated& world) {
      const auto a = zeros<Dry<double>>(Grid{world}, 1500, 1500);
      auto b = zeros<Dry<double>>(a.grid(), 1500, 300);
      trsm(lower(a), b);
    };
    const SimulationOptions cluster{.machine = {.per_word_on_link = 2e-9}, .ranks_per_node = 5};
    const Costs first = simulate(12, solve, cluster);
    for (int run = 0; run < 10; ++run) CHECK(simulate(12, solve, cluster) == first);
    CHECK(first.seconds > simulate(12, solve, {.ranks_per_node = 5}).seconds);
  }

  TEST_CASE("a deadlock or an exception still ends a run in which a message waits for a link") {
    const auto then = [](const auto& trouble) {
      const auto program = [&](const Simulated& world) {
        pass_words(world, 0, 1);
        if (world.rank() == 0) trouble(world);
      };
      simulate(2, program, {.machine = slow_links});
    };
    CHECK(throws<CommunicationError>("deadlock: rank 0",
                                     [&] { then([](auto world) { pass_words(world, 1, 0); }); }));
    CHECK(throws<std::runtime_error>("mine", [&] { then([](auto) { throw std::runtime_error("mine"); }); }));
  }
}

}  // namespace
