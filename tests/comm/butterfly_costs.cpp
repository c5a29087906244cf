// Compares the simulated costs of Butterfly's collectives with the paper's formulas.

#include "../support/collective_checks.hpp"

#include <map>
#include <string>

namespace {
using namespace support;

/// Runs each collective on this many simulated ranks, and returns its costs under its name. The two routes of
/// the all-to-all are named "direct" and "relayed".
std::map<std::string, Costs> costs_of_collectives(int members, const Pieces& pieces) {
  std::map<std::string, Costs> costs;
  simulate(members, [&](const Simulated& world) {
    const Group group(world);
    const Butterfly butterfly;
    const int root = members / 3;
    std::vector<double> all(pieces.total());
    std::vector<double> received(pieces.total());
    std::vector<double> mine(pieces.size(group.me()));
    const std::span<double> on_root = std::span(all).first(group.me() == root ? all.size() : 0);
    const auto even_size = [&](int /*from*/, int /*to*/) { return pieces.total() / members; };
    const auto record = [&](const char* name, auto call) {
      const Costs measured = world.measure(call);
      if (world.rank() == 0) costs[name] = measured;
    };
    record("allgather", [&] { butterfly.allgather(world, group, std::span(all), pieces); });
    record("reduce-scatter", [&] { butterfly.reduce_scatter(world, group, std::span(all), pieces); });
    record("scatter", [&] { butterfly.scatter<double>(world, group, root, on_root, mine, pieces); });
    record("gather", [&] { butterfly.gather<double>(world, group, root, mine, on_root, pieces); });
    record("reduce", [&] { butterfly.reduce(world, group, root, std::span(all)); });
    record("allreduce", [&] { butterfly.allreduce(world, group, std::span(all)); });
    record("broadcast", [&] { butterfly.broadcast(world, group, root, std::span(all)); });
    record("direct", [&] {
      butterfly.all_to_all<double>(world, group, all, received, {even_size, pieces.total(), Route::direct});
    });
    record("relayed", [&] {
      butterfly.all_to_all<double>(world, group, all, received, {even_size, pieces.total(), Route::relayed});
    });
  });
  return costs;
}

TEST_SUITE("costs of collectives") {
  TEST_CASE("with even pieces, Butterfly's collectives cost what the paper says") {
    for (const int p : {1, 2, 3, 7, 8, 12, 17, 64}) {
      CAPTURE(p);
      const double n = 30.0 * p;
      const double moved_words = n * (p - 1) / p;  // A member's own piece never travels.
      const double log_p = detail::ceil_log2(p);
      auto costs = costs_of_collectives(p, Pieces::even(Index{30} * p, p));
      for (const char* name : {"allgather", "reduce-scatter", "scatter", "gather"}) {
        CHECK_MESSAGE(costs[name].messages == log_p, std::string(name));
        CHECK_MESSAGE(costs[name].words == moved_words, std::string(name));
      }
      for (const char* name : {"reduce", "allreduce", "broadcast"}) {
        CHECK_MESSAGE(costs[name].messages == 2 * log_p, std::string(name));
        CHECK_MESSAGE(costs[name].words == 2 * moved_words, std::string(name));
      }
      for (const char* name : {"reduce-scatter", "reduce", "allreduce"})
        CHECK(costs[name].flops == moved_words);
      CHECK(costs["direct"].messages == p - 1);
      CHECK(costs["direct"].words == moved_words);
      CHECK(costs["relayed"].messages == log_p);
      CHECK(costs["relayed"].words <= n * log_p / 2);
    }
  }

  TEST_CASE("a collective does not send a piece that dwarfs the rest log p times") {
    constexpr int p = 64;
    constexpr int log_p = 6;
    std::vector<Index> sizes(p, 1);
    sizes[p - 2] = 40000;
    const Pieces pieces(sizes);
    auto costs = costs_of_collectives(p, pieces);
    for (const char* name : {"allgather", "reduce-scatter", "scatter", "gather"}) {
      CHECK_MESSAGE(costs[name].messages <= 3 * log_p, std::string(name));
      CHECK_MESSAGE(costs[name].words <= 2.01 * static_cast<double>(pieces.total()), std::string(name));
    }
    // Such pieces take another route, so its results need a check too.
    constexpr int root = 5;
    simulate(p, [&](const Simulated& world) {
      check_collectives(world, Butterfly{}, Group(world), root, pieces);
    });
  }
}

}  // namespace
