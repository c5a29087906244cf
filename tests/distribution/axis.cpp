#include "../support/numbers.hpp"
#include "../support/world.hpp"

#include <vector>

namespace {
using namespace support;
using detail::IndexDistribution;

void check_axis(const IndexDistribution& axis, const std::vector<int>& owners) {
  std::vector<Index> seen(axis.parts());
  bool right = axis.size() == std::ssize(owners);
  for (Index i = 0; right && i < axis.size(); ++i) {
    const int part = owners[i];
    const Index local = seen[part]++;
    right = axis.owner(i) == part && axis.count(part, i) == local && axis.global(part, local) == i &&
            axis.run_end(i) > i && owners[axis.run_end(i) - 1] == part;
  }
  for (int part = 0; part < axis.parts(); ++part) right = right && axis.count(part) == seen[part];
  CHECK(right);
}

TEST_SUITE("axis") {
  TEST_CASE("closed forms, tables and their slices agree with dealing index by index") {
    Dice dice(1);
    for (int round = 0; round < 500; ++round) {
      const int size = dice.between(0, 80);
      const int parts = dice.between(1, 6);
      const int block = dice.between(1, 7);
      const int first = dice.between(1, 12);
      const int source = dice.between(0, parts - 1);
      std::vector<int> owners(first, source);
      while (std::ssize(owners) < size) owners.insert(owners.end(), block, (owners.back() + 1) % parts);
      owners.resize(size);
      const int begin = dice.between(0, size);
      const int end = dice.between(begin, size);
      for (const IndexDistribution& axis :
           {IndexDistribution(size, parts, block, first, source), IndexDistribution(owners, parts)}) {
        check_axis(axis, owners);
        const IndexDistribution part = axis.slice({begin, end});
        check_axis(part, {owners.begin() + begin, owners.begin() + end});
        for (int holder = 0; holder < parts; ++holder)
          CHECK(part.count(holder) <= axis.slice({0, end - begin}).max_local_size());
      }
    }
  }

  TEST_CASE("indices are 64-bit") {
    constexpr Index huge = Index{1} << 40U;
    const IndexDistribution axis(huge, 4, 64);
    CHECK(axis.count(3) == huge / 4);
    CHECK(axis.owner(huge - 1) == 3);
    CHECK(axis.global(3, huge / 4 - 1) == huge - 1);
    CHECK(axis.slice({huge - 100, huge}).count(2) == 36);
  }
}

}  // namespace
