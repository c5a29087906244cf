#include "../support/collective_checks.hpp"

namespace {
using namespace support;

TEST_CASE("the butterfly collectives are right on every group" * doctest::test_suite("collectives")) {
  on_ranks(most_ranks(), [](const World& world) { check_collectives_on_every_group(world, Butterfly{}); });
}

}  // namespace
