// Checks the worked examples in the comments of detail/distribution/, so that they stay true.

#include "../support/world.hpp"

#include <vector>

namespace {
using namespace support;

/// Returns the owner of each index.
std::vector<int> list_owners(const detail::IndexDistribution& distribution) {
  std::vector<int> owners(distribution.size());
  for (Index i = 0; i < distribution.size(); ++i) owners[i] = distribution.owner(i);
  return owners;
}

/// Returns a row-major 2 × 4 grid, as `my_rank` sees it.
detail::RankMap two_by_four_ranks(int my_rank) {
  return {{2, 4, 1}, my_rank, [](int row, int col, int) { return 4 * row + col; }};
}

TEST_SUITE("worked examples of distributions") {
  TEST_CASE("the examples in index_distribution.hpp are right") {
    const detail::IndexDistribution twelve(12, 3, 2, 1, 1);
    CHECK(list_owners(twelve) == std::vector{1, 2, 2, 0, 0, 1, 1, 2, 2, 0, 0, 1});
    CHECK(twelve.count(1, 6) == 2);
    CHECK(twelve.global(1, 2) == 6);
    CHECK(twelve.count(1) == 4);
    CHECK(twelve.run_end(5) == 7);
    CHECK(twelve.slice({4, 9}).matches(detail::IndexDistribution(5, 3, 2, 1, 0)));

    const detail::IndexDistribution cyclic(8, 4, 1);
    CHECK(list_owners(cyclic.distributed_over(2)) == std::vector{0, 1, 0, 1, 0, 1, 0, 1});
    CHECK(list_owners(cyclic.restricted_to_layer(1, 2)) == std::vector{0, 1, 0, 1});
  }

  TEST_CASE("the example in rank_map.hpp is right") {
    const detail::RankMap grid = two_by_four_ranks(6);
    const detail::RankMap cube = grid.as_cube({2, 2, 2});
    CHECK(cube.rank(1, 0, 1) == 6);
    CHECK(cube.replica_group().rank(0) == 4);
    CHECK(cube.replica_group().rank(1) == 6);
    CHECK(cube.layer(1).ranks() == std::vector{2, 6, 3, 7});
    CHECK(cube.layers_side_by_side(1, 2) == grid);
  }

  TEST_CASE("the example of split_like in partition.hpp is right") {
    const detail::Partition face{{48, 2, 2}, {48, 2, 2}};
    const detail::Partition like{{48, 4, 2}, {48, 6, 2}};
    CHECK(face.split_like(like, 6).matches(like));
  }

  TEST_CASE("the example in faces.hpp is right") {
    // Rank 6 is at (1, 0, 1) in the cube. With blocks of 1, part p holds the indices p and p + 2.
    const detail::IndexDistribution four(4, 2, 1);
    const detail::RankMap cube = two_by_four_ranks(6).as_cube({2, 2, 2});
    const detail::Faces faces = detail::Faces::around({{four, four}, cube}, four);
    const auto my_parts_and_other_rank = [](const detail::RankMap& face) {
      const int other_rank = face.rank(face.my_row(), face.my_col(), 1 - face.my_layer());
      return std::vector{face.my_row(), face.my_col(), other_rank};
    };
    CHECK(my_parts_and_other_rank(faces.a.rank_map) == std::vector{1, 0, cube.rank(1, 0, 0)});
    CHECK(my_parts_and_other_rank(faces.b.rank_map) == std::vector{0, 1, cube.rank(0, 0, 1)});
    CHECK(my_parts_and_other_rank(faces.c.rank_map) == std::vector{1, 1, cube.rank(1, 1, 1)});
  }

  TEST_CASE("the example in links.hpp is right") {
    const detail::Links links({8, 2, 2}, {8, 2, 3});
    std::vector<Index> counts;
    for (const detail::Links::Link& link : links.links()) counts.push_back(link.count);
    CHECK(counts == std::vector<Index>{2, 2, 3, 1});
  }

  TEST_CASE("the examples in runs.hpp and patch.hpp are right") {
    const detail::Runs rows = detail::common_runs({8, 2, 2}, 0, {8, 2, 5}, 0);
    std::vector<Index> fields;
    for (const detail::Run& run : rows) {
      for (const Index field : {run.global, run.here, run.there, run.length}) fields.push_back(field);
    }
    CHECK(fields == std::vector<Index>{0, 0, 0, 2, 4, 2, 4, 1});

    const detail::Runs cols{{.global = 0, .here = 0, .there = 0, .length = 3}};
    const detail::Patch patch{&rows, &cols, {detail::Structure::lower}};
    CHECK(patch.size() == 6);
    const auto lengths_of_stretches = [&](detail::Contiguous contiguous) {
      std::vector<Index> lengths;
      patch.for_each_stretch(contiguous, [&](const detail::Run& stretch, const detail::Run&) {
        lengths.push_back(stretch.length);
      });
      return lengths;
    };
    CHECK(lengths_of_stretches(detail::Contiguous::here_and_there) == std::vector<Index>{2, 1, 1, 1, 1});
    // The first piece stores row 4 right after row 1, so there each column is one stretch.
    CHECK(lengths_of_stretches(detail::Contiguous::here) == std::vector<Index>{3, 2, 1});
  }
}

}  // namespace
