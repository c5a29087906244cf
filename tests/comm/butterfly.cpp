// Checks the results of Butterfly's collectives. The file is built for both backends.

#include "../support/collective_checks.hpp"

namespace {
using namespace support;

TEST_CASE("Butterfly's collectives are right on every size of group" * doctest::test_suite("collectives")) {
  on_ranks(most_ranks(), [](const World& world) { check_collectives_on_every_group(world, Butterfly{}); });
}

TEST_CASE("Butterfly ignores entries that lie beyond the last piece" * doctest::test_suite("collectives")) {
  // Three members take Bruck's algorithm, which rotates the array.
  on_ranks(3, [](const World& world) {
    const Group group(world);
    const Pieces pieces(std::vector<Index>{1, 1, 1});
    std::vector<double> gathered{0, 0, 0, -1, -2};
    gathered[group.me()] = 1 + group.me();
    Butterfly{}.allgather(world, group, std::span(gathered), pieces);
    CHECK(gathered == std::vector<double>{1, 2, 3, -1, -2});

    std::vector<double> terms{1, 2, 3, -1, -2};
    Butterfly{}.reduce_scatter(world, group, std::span(terms), pieces);
    CHECK(terms[group.me()] == 3 * (1 + group.me()));
  });
}

}  // namespace
