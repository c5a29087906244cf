// Compares the formulas and the tables of IndexDistribution with a plain list of the owner of each index.

#include "../support/numbers.hpp"
#include "../support/world.hpp"

#include <vector>

namespace {
using namespace support;
using detail::IndexDistribution;

/// Lists the owners of a block-cyclic distribution, by handing out one block after another.
std::vector<int> block_cyclic_owners(int size, int parts, int block, int first, int source) {
  std::vector<int> owners(first, source);
  while (std::ssize(owners) < size) {
    const int next_part = (owners.back() + 1) % parts;
    owners.insert(owners.end(), block, next_part);
  }
  owners.resize(size);
  return owners;
}

/// Returns whether a distribution gives index i to part `owners[i]`, and stores each part's indices in order.
bool agrees_with_owners(const IndexDistribution& distribution, const std::vector<int>& owners) {
  if (distribution.size() != std::ssize(owners)) return false;
  std::vector<Index> held_so_far(distribution.parts());
  for (Index i = 0; i < distribution.size(); ++i) {
    const int part = owners[i];
    const Index local = held_so_far[part];
    if (distribution.owner(i) != part) return false;
    if (distribution.count(part, i) != local || distribution.global(part, local) != i) return false;
    const Index run_end = distribution.run_end(i);
    if (run_end <= i || owners[run_end - 1] != part) return false;
    ++held_so_far[part];
  }
  for (int part = 0; part < distribution.parts(); ++part) {
    if (distribution.count(part) != held_so_far[part]) return false;
  }
  return true;
}

TEST_SUITE("axis") {
  TEST_CASE("block-cyclic index distributions, tables and their slices agree with a list of the owners") {
    Dice dice(1);
    for (int round = 0; round < 500; ++round) {
      CAPTURE(round);
      const int size = dice.between(0, 80);
      const int parts = dice.between(1, 6);
      const int block = dice.between(1, 7);
      const int first = dice.between(1, 12);
      const int source = dice.between(0, parts - 1);
      const int begin = dice.between(0, size);
      const int end = dice.between(begin, size);
      const std::vector<int> owners = block_cyclic_owners(size, parts, block, first, source);
      const std::vector<int> owners_in_slice(owners.begin() + begin, owners.begin() + end);

      for (const IndexDistribution& distribution :
           {IndexDistribution(size, parts, block, first, source), IndexDistribution(owners, parts)}) {
        CHECK(agrees_with_owners(distribution, owners));
        const IndexDistribution sliced = distribution.slice({begin, end});
        CHECK(agrees_with_owners(sliced, owners_in_slice));

        // The bound for the leading slice holds for every slice of the same length.
        const Index bound = distribution.slice({0, end - begin}).max_local_size();
        for (int part = 0; part < parts; ++part) CHECK(sliced.count(part) <= bound);
      }
    }
  }

  TEST_CASE("an index distribution works with indices that need more than 32 bits") {
    constexpr Index size = Index{1} << 40U;
    const IndexDistribution distribution(size, 4, 64);
    CHECK(distribution.count(3) == size / 4);
    CHECK(distribution.owner(size - 1) == 3);
    CHECK(distribution.global(3, size / 4 - 1) == size - 1);
    // Of the last 100 indices, part 3 has a block of 64, and part 2 has the 36 before it.
    CHECK(distribution.slice({size - 100, size}).count(2) == 36);
  }
}

}  // namespace
