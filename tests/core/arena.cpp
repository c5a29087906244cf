#include <catrsm/core/arena.hpp>

#include <doctest/doctest.h>

namespace {

TEST_SUITE("the arena") {
  using catrsm::detail::Arena;

  TEST_CASE("it hands out the lowest gap that serves, and nothing when it is full") {
    Arena arena;
    auto* const first = static_cast<char*>(arena.take(1000));
    void* const second = arena.take(1);
    CHECK(second == first + 1024);
    arena.give_back(first);
    CHECK(arena.take(1025) == first + 1024 + 64);
    CHECK(arena.take(1024) == first);
    CHECK(arena.take(Arena::capacity) == nullptr);
  }

  TEST_CASE("it goes when its last holder does") {
    auto held = Arena::shared();
    const std::weak_ptr<Arena> watched = held;
    CHECK(Arena::shared() == held);
    held.reset();
    CHECK(watched.expired());
  }
}

}  // namespace
