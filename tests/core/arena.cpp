#include <catrsm/detail/core/arena.hpp>

#include <doctest/doctest.h>

#ifndef __has_feature
#define __has_feature(feature) 0  // NOLINT(bugprone-reserved-identifier): clang's, which g++ 12 lacks
#endif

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
    CHECK(arena.take(1023) == first);
    CHECK(arena.take(Arena::capacity) == nullptr);
  }

#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
  TEST_CASE("the address sanitizer sees past the end of a piece, and into one that was given back") {
    Arena arena;
    auto* const first = static_cast<char*>(arena.take(1024));
    arena.take(1024);
    CHECK(__asan_region_is_poisoned(first, 1024) == nullptr);
    CHECK(__asan_address_is_poisoned(first + 1024) == 1);
    arena.give_back(first);
    CHECK(__asan_address_is_poisoned(first) == 1);
    CHECK(arena.take(100) == first);
    CHECK(__asan_region_is_poisoned(first, 1024) == first + 100);
  }
#endif

  TEST_CASE("it goes when its last holder does") {
    auto held = Arena::shared();
    const std::weak_ptr<Arena> watched = held;
    CHECK(Arena::shared() == held);
    held.reset();
    CHECK(watched.expired());
  }
}

}  // namespace
