// Tests with a scalar that owns memory on the heap. They also run under the sanitizers, which see any entry
// that is copied as bytes, destroyed twice or never destroyed.

#include "../support/known_answers.hpp"
#include "../support/scalars.hpp"

#include <cmath>

namespace {
using namespace support;

TEST_SUITE("a scalar that owns memory") {
  TEST_CASE("solves and inversions work in a scalar that owns memory on the heap") {
    check_solves<Boxed>(Verdict::accepted,
                        [](const Boxed& a, const Boxed& b) { return std::abs((a - b).get()) < 4e-15; });
  }
}

}  // namespace
