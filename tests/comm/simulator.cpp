// Checks the simulator: how it counts costs, and how it reports programs that go wrong.

#include "../support/thrown.hpp"
#include "../support/world.hpp"

#include <stdexcept>
#include <vector>

namespace {
using namespace support;

TEST_SUITE("simulator") {
  TEST_CASE("simulated costs follow the critical path, and repeat exactly") {
    const Machine machine{.per_message = 1, .per_word = 0.25, .per_flop = 0.5};
    const auto relay = [](const Simulated& world) {
      std::vector<double> data(8, world.rank());
      if (world.rank() > 0) receive<double>(world, world.rank() - 1, data);
      detail::meter().flops += 10;
      if (world.rank() + 1 < world.size()) send<double>(world, world.rank() + 1, data);
      CHECK(data.back() == 0);
    };
    const Costs costs = simulate(5, relay, {machine});
    // The path has 4 messages of 8 words, and 10 flops on each of 5 ranks. It takes 4α + 32β + 50γ seconds.
    CHECK(costs == Costs{.messages = 4, .words = 32, .flops = 50, .seconds = 4 + 8 + 25, .workspace = 0});
    CHECK(simulate(5, relay, {machine}) == costs);
  }

  TEST_CASE("separate pairs of ranks talk at once, but a rank receives one message at a time") {
    const Costs pairs = simulate(8, [](const Simulated& world) {
      std::vector<float> out(6);
      std::vector<float> in(6);
      send_receive<float>(world, {world.rank() ^ 1, out}, {world.rank() ^ 1, in});
    });
    CHECK(pairs.messages == 1);
    CHECK(pairs.words == 3);  // Two floats make a word.
    const Costs funnel = simulate(8, [](const Simulated& world) {
      std::vector<double> data(1);
      if (world.rank() > 0) return send<double>(world, 0, data);
      for (int from = 1; from < world.size(); ++from) receive<double>(world, from, data);
    });
    CHECK(funnel.messages == 7);
  }

  TEST_CASE("measure gives the costs of a region, and its peak workspace") {
    const Costs whole = simulate(4, [](const Simulated& world) {
      std::vector<double> data(8);
      const detail::Buffer<double> held(1000);
      Butterfly{}.broadcast(world, Group(world), 0, std::span(data));
      const Costs region = world.measure([&] {
        const detail::Buffer<double> scratch(Index{10} * world.rank());
        Butterfly{}.allgather(world, Group(world), std::span(data), Pieces::even(8, 4));
      });
      CHECK(region.messages == 2);
      CHECK(region.workspace == 240);  // Rank 3 has the largest scratch, of 30 doubles.
    });
    // The whole run also has the broadcast's 4 messages, and the 8000 bytes that were held throughout.
    CHECK(whole.messages == 6);
    CHECK(whole.workspace == 8240);
  }

  TEST_CASE("the error for a deadlock says who waits for whom") {
    const auto all_send_first = [](const Simulated& world) {
      std::vector<double> data(1);
      send<double>(world, (world.rank() + 1) % 3, data);
      receive<double>(world, (world.rank() + 2) % 3, data);
    };
    const auto nobody_sends = [](const Simulated& world) {
      std::vector<double> data(1);
      if (world.rank() == 1) receive<double>(world, 2, data);
    };
    CHECK(throws<CommunicationError>(
        "rank 0 in exchange waits to send to rank 1; rank 1 in exchange waits to send to rank 2",
        [&] { simulate(3, all_send_first); }));
    CHECK(throws<CommunicationError>("rank 1 in exchange waits to receive from rank 2, which has finished",
                                     [&] { simulate(3, nobody_sends); }));
  }

  TEST_CASE("the error for a mismatched collective says how the two calls differ") {
    // Returns a simulation of two ranks that run different programs.
    const auto two_ranks = [](auto on_first, auto on_second) {
      return [=] {
        simulate(2, [&](const Simulated& world) { world.rank() == 0 ? on_first(world) : on_second(world); });
      };
    };
    // Returns a program that allgathers four entries of type T, of which the first piece has `first_size`.
    const auto allgather = []<class T>(T /*type*/, Index first_size) {
      return [=](const Simulated& world) {
        std::vector<T> data(4);
        Butterfly{}.allgather(world, Group(world), std::span(data), Pieces({first_size, 4 - first_size}));
      };
    };
    const auto allreduce = [](const Simulated& world) {
      std::vector<double> data(4);
      Butterfly{}.allreduce(world, Group(world), std::span(data));
    };
    CHECK(throws<CommunicationError>("in reduce-scatter", two_ranks(allgather(0.0, 2), allreduce)));
    CHECK(throws<CommunicationError>("another group, root or sizes",
                                     two_ranks(allgather(0.0, 2), allgather(0.0, 1))));
    CHECK(throws<CommunicationError>("another type", two_ranks(allgather(0.0, 2), allgather(0.0F, 2))));
  }

  TEST_CASE("an exception on one rank frees the others and reaches the caller") {
    CHECK(throws<std::domain_error>("on rank 5", [] {
      simulate(40, [](const Simulated& world) {
        std::vector<double> data(100);
        for (int round = 0;; ++round) {
          if (world.rank() == 5 && round == 3) throw std::domain_error("on rank 5");
          Butterfly{}.allreduce(world, Group(world), std::span(data));
        }
      });
    }));
  }

  TEST_CASE("the simulator refuses no ranks, too many ranks, too much memory and an unknown peer") {
    const auto nothing = [](const Simulated&) {};
    const auto large_matrix = [](const Simulated& world) {
      const Matrix<double, Grid<Simulated>> a(Grid{world}, 400, 400);
    };
    const auto to_nobody = [](const Simulated& world) { send<double>(world, 2, std::vector<double>(1)); };
    CHECK(throws<InvalidArgument>("at least one rank", [&] { simulate(0, nothing); }));
    CHECK(throws<OutOfMemory>("ranks", [&] { simulate(2'000'000'000, nothing); }));
    CHECK(throws<OutOfMemory>("more than 1000000 bytes",
                              [&] { simulate(4, large_matrix, {.memory_limit = 1'000'000}); }));
    CHECK(throws<InvalidArgument>("rank 2 of 2", [&] { simulate(2, to_nobody); }));
  }
}

}  // namespace
