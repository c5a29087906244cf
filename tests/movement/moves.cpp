#include "../support/scene.hpp"

#include <optional>

namespace {
using namespace support;
using Entries = detail::Distributed<double>;

double address(Index i, Index j) { return static_cast<double>(1 + i + 1000 * j); }

/// Calls `visit(entry, i, j)` for all of this rank's piece.
void for_each_held(const Entries& a, const std::function<void(double&, Index, Index)>& visit) {
  for (Index j = 0; j < a.local.cols(); ++j) {
    for (Index i = 0; i < a.local.rows(); ++i)
      visit(a.local(i, j), a.distribution.rows.global(a.rank_map().my_row(), i),
            a.distribution.cols.global(a.rank_map().my_col(), j));
  }
}

Entries filled(const detail::Distribution& where, bool row_major,
               const std::function<double(Index, Index)>& value) {
  Entries a =
      Entries::allocate(where, row_major ? detail::MemoryOrder::by_rows : detail::MemoryOrder::by_columns);
  for_each_held(a, [&](double& entry, Index i, Index j) { entry = value(i, j); });
  return a;
}

Index count_wrong(const Entries& a, const std::function<double(Index, Index)>& value) {
  Index wrong = 0;
  for_each_held(a, [&](double& entry, Index i, Index j) { wrong += entry == value(i, j) ? 0 : 1; });
  return wrong;
}

/// Random distributions of one size, on grids of one communicator.
struct Yard {
  const World& world;
  Dice dice;
  Index rows = random_size(dice);
  Index cols = random_size(dice);
  Grid<World> all{world};
  detail::CallContext<World, Butterfly, EigenKernels> net =
      detail::context_of(all, dice.one_in(2) ? 0 : Index{1} << 30U);

  detail::Distribution anywhere() {
    const Grid<World> grid = random_grid(dice, world);
    if (dice.one_in(4)) return detail::distribution_of(grid, rows, cols, Scrambled{dice.between(0, 9)});
    return detail::distribution_of(
        grid, rows, cols,
        BlockCyclic{dice.between(1, 9), dice.between(1, 9), dice.between(0, grid.rows() - 1),
                    dice.between(0, grid.cols() - 1), dice.between(0, 14)});
  }
  detail::Distribution face() {
    const int down = dice.between(1, std::min(world.size(), 3));
    const int across = dice.between(1, std::min(world.size() / down, 3));
    const detail::CubeLayout layout{{down, across, world.size() / down / across}, dice.between(1, 6)};
    return layout.face_of(detail::distribution_of(all, rows, cols, Blocked{}));
  }
  detail::Structure structure() {
    return {dice.among({detail::Structure::full, detail::Structure::lower, detail::Structure::upper}),
            dice.one_in(2)};
  }
};

bool stores(detail::Structure structure, Index i, Index j) {
  return !structure.stored(j, {i, i + 1}).empty();
}

void for_each_yard(const std::function<void(Yard&)>& visit) {
  for (int seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    on_ranks(Dice(seed).between(1, most_ranks()), [&](const World& world) {
      Yard yard{world, Dice(500 + seed)};
      visit(yard);
    });
  }
}

TEST_SUITE("the mover") {
  TEST_CASE("a move replaces or adds just the entries of its shape, between any two distributions") {
    for_each_yard([](Yard& yard) {
      const detail::Structure structure = yard.structure();
      const bool adds = yard.dice.one_in(2);
      const detail::Distribution here = yard.anywhere();
      const detail::Distribution there = yard.anywhere();
      const Entries from = filled(here, yard.dice.one_in(2), address).with_structure(structure);
      const Entries to = filled(there, yard.dice.one_in(2), [](Index, Index) { return 0.5; });
      detail::move(yard.net, from, to, adds ? detail::Combine::add : detail::Combine::replace);
      CHECK(count_wrong(to, [&](Index i, Index j) {
              return stores(structure, i, j) ? address(i, j) + (adds ? 0.5 : 0) : 0.5;
            }) == 0);
    });
  }

  TEST_CASE("batches may be under way together, and their sources may change meanwhile") {
    for_each_yard([](Yard& yard) {
      using PendingRedistribution = detail::PendingRedistribution<double, decltype(yard.net)>;
      const Entries from = filled(yard.anywhere(), false, address);
      detail::Batch<double> to;
      for (int i = 0; i < 3; ++i) to.push_back(from.zeros_on(yard.anywhere()));
      PendingRedistribution first(yard.net, {from, from}, {to[0], to[1]});
      PendingRedistribution second(yard.net, {from}, {to[2]});
      detail::fill(from.local, 0.0);
      second.finish(yard.net);
      first.finish(yard.net);
      for (const Entries& target : to) CHECK(count_wrong(target, address) == 0);
    });
  }

  TEST_CASE("replicate gives every layer its piece") {
    for_each_yard([](Yard& yard) {
      const detail::Structure structure = yard.structure();
      const detail::Distribution here = yard.anywhere();
      const Entries from = filled(here, yard.dice.one_in(2), address).with_structure(structure);
      const Entries copy = detail::replicate(yard.net, from, yard.face());
      for_each_held(copy, [&](double& entry, Index i, Index j) {
        if (!stores(structure, i, j)) entry = address(i, j);
      });
      CHECK(count_wrong(copy, address) == 0);
    });
  }

  TEST_CASE("reduce adds the terms of every layer once") {
    for_each_yard([](Yard& yard) {
      const detail::Distribution face = yard.face();
      const int layers = face.rank_map.layers();
      const Entries sums = filled(face, yard.dice.one_in(2), [&](Index i, Index j) {
        return address(i, j) * (1 + face.rank_map.my_layer());
      });
      const Entries target = filled(yard.anywhere(), false, address);
      detail::reduce(yard.net, sums, target);
      CHECK(count_wrong(target, [&](Index i, Index j) {
              return address(i, j) * (1 + layers * (layers + 1) / 2.0);
            }) == 0);
    });
  }

  TEST_CASE("allreduce leaves that sum in the target and on every layer, however long the pieces") {
    for (const int layers : {1, 2, 3, 4, 6, 8}) {
      for (const Index rows : {0, 1, 33, 701}) {
        on_ranks(std::min(layers, most_ranks()), [&](const World& world) {
          const Grid grid{world};
          const int count = world.size();
          const detail::Distribution face = detail::CubeLayout{{1, 1, count}, 3}.face_of(
              detail::distribution_of(grid, rows + 1, 37, Blocked{}));
          const Entries sums = filled(face, false, [&](Index i, Index j) {
                                 return address(i, j) * (1 + face.rank_map.my_layer());
                               }).block_of_rows({0, rows});
          const Entries target = filled(face.scattered_by_cols(), false, address).block_of_rows({0, rows});
          const Entries all = detail::allreduce(detail::context_of(grid, 0), sums, target);
          const auto total = [&](Index i, Index j) {
            return address(i, j) * (1 + count * (count + 1) / 2.0);
          };
          CHECK(all.has_distribution(sums.distribution));
          CHECK(count_wrong(all, total) + count_wrong(target, total) == 0);
        });
      }
    }
  }

  TEST_CASE("the shares of a triangle are seeded so that each round of an allgather is even") {
    const std::vector<Index> sizes{8, 7, 6, 5, 4, 3, 2, 1};
    const std::vector<int> order = detail::seeded(sizes);
    CHECK(std::ranges::is_permutation(order, std::vector{0, 1, 2, 3, 4, 5, 6, 7}));
    for (std::size_t i = 0; i < order.size(); i += 2) CHECK(sizes[order[i]] + sizes[order[i + 1]] == 9);
  }
}

}  // namespace
