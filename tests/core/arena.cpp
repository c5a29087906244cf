// Tests of Arena, the pool of memory from which workspace is taken.

#include <catrsm/detail/core/arena.hpp>

#include <doctest/doctest.h>

// Clang tells of its address sanitizer through this macro, which g++ 12 lacks.
#ifndef __has_feature
#define __has_feature(feature) 0  // NOLINT(bugprone-reserved-identifier)
#endif

namespace {

TEST_SUITE("the arena") {
  using catrsm::detail::Arena;

  TEST_CASE(
      "an arena allocates from the lowest gap that is large enough, and returns null if there is none") {
    // An allocation is padded by at least one byte, to a multiple of 64. So 1000 and 1023 both take 1024.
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
  TEST_CASE(
      "the address sanitizer catches overruns of an arena's allocations, and uses after they are freed") {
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

  TEST_CASE("the shared arena is destroyed when its last holder lets go of it") {
    auto held = Arena::shared();
    const std::weak_ptr<Arena> watched = held;
    CHECK(Arena::shared() == held);
    held.reset();
    CHECK(watched.expired());
  }
}

}  // namespace
