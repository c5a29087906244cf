#include "../support/collective_checks.hpp"

#include <map>
#include <string>

namespace {
using namespace support;

std::map<std::string, Costs> costs_of_collectives(int members, const Pieces& pieces) {
  std::map<std::string, Costs> costs;
  simulate(members, [&](const Simulated& world) {
    const Group group(world);
    const Butterfly butterfly;
    const int root = members / 3;
    std::vector<double> all(pieces.total());
    std::vector<double> other(pieces.total());
    std::vector<double> mine(pieces.size(group.me()));
    const std::span<double> on_root = std::span(all).first(group.me() == root ? all.size() : 0);
    const auto each = [&](int, int) { return pieces.total() / members; };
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
      butterfly.all_to_all<double>(world, group, all, other, {each, pieces.total(), Route::direct});
    });
    record("relayed", [&] {
      butterfly.all_to_all<double>(world, group, all, other, {each, pieces.total(), Route::relayed});
    });
  });
  return costs;
}

TEST_SUITE("costs of collectives") {
  TEST_CASE("with even pieces they are the paper's") {
    for (const int p : {1, 2, 3, 7, 8, 12, 17, 64}) {
      CAPTURE(p);
      const double n = 30.0 * p;
      const double others = n * (p - 1) / p;
      const double log_p = detail::ceil_log2(p);
      auto costs = costs_of_collectives(p, Pieces::even(Index{30} * p, p));
      for (const char* name : {"allgather", "reduce-scatter", "scatter", "gather"}) {
        CHECK_MESSAGE(costs[name].messages == log_p, std::string(name));
        CHECK_MESSAGE(costs[name].words == others, std::string(name));
      }
      for (const char* name : {"reduce", "allreduce", "broadcast"}) {
        CHECK_MESSAGE(costs[name].messages == 2 * log_p, std::string(name));
        CHECK_MESSAGE(costs[name].words == 2 * others, std::string(name));
      }
      for (const char* name : {"reduce-scatter", "reduce", "allreduce"}) CHECK(costs[name].flops == others);
      CHECK(costs["direct"].messages == p - 1);
      CHECK(costs["direct"].words == others);
      CHECK(costs["relayed"].messages == log_p);
      CHECK(costs["relayed"].words <= n * log_p / 2);
    }
  }

  TEST_CASE("one piece that dwarfs the rest is not sent log p times") {
    constexpr int p = 64;
    std::vector<Index> sizes(p, 1);
    sizes[p - 2] = 40000;
    const Pieces pieces(sizes);
    auto costs = costs_of_collectives(p, pieces);
    for (const char* name : {"allgather", "reduce-scatter", "scatter", "gather"}) {
      CHECK_MESSAGE(costs[name].messages <= 3 * 6, std::string(name));
      CHECK_MESSAGE(costs[name].words <= 2.01 * static_cast<double>(pieces.total()), std::string(name));
    }
    simulate(p,
             [&](const Simulated& world) { check_collectives(world, Butterfly{}, Group(world), 5, pieces); });
  }
}

}  // namespace
