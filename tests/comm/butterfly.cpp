// Checks the results of Butterfly's collectives. The file is built for both backends.

#include "../support/collective_checks.hpp"

namespace {
using namespace support;

TEST_CASE("Butterfly's collectives are right on every size of group" * doctest::test_suite("collectives")) {
  on_ranks(most_ranks(), [](const World& world) { check_collectives_on_every_group(world, Butterfly{}); });
}

}  // namespace
