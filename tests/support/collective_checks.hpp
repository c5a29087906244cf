#pragma once

// The results of all eight collectives, for any model.

#include "numbers.hpp"
#include "world.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace support {

inline std::vector<double> counting(Index size, double from) {
  std::vector<double> values(size);
  std::iota(values.begin(), values.end(), from);
  return values;
}

inline std::vector<double> piece(const std::vector<double>& all, const Pieces& pieces, int member) {
  return {all.begin() + pieces.offset(member), all.begin() + pieces.offset(member + 1)};
}

template <class Coll>
void check_all_to_all(const World& world, const Coll& collectives, const Group& group, Route route) {
  const auto size = [](int from, int to) { return Index{(3 * from + 5 * to + from * to) % 4}; };
  std::vector<double> out;
  std::vector<double> wanted;
  for (int other = 0; other < group.size(); ++other) {
    std::ranges::copy(counting(size(group.me(), other), 1000 * group.me() + 10 * other),
                      std::back_inserter(out));
    std::ranges::copy(counting(size(other, group.me()), 1000 * other + 10 * group.me()),
                      std::back_inserter(wanted));
  }
  std::vector<double> in(wanted.size(), not_a_number);
  collectives.all_to_all(world, group, std::span<const double>(out), std::span(in),
                         Traffic{size, Index{3} * group.size(), route});
  CHECK(in == wanted);
}

template <class Coll>
void check_collectives(const World& world, const Coll& collectives, const Group& group, int root,
                       const Pieces& pieces) {
  const bool at_root = group.me() == root;
  const std::vector<double> all = counting(pieces.total(), 1);
  const std::vector<double> mine = piece(all, pieces, group.me());
  const std::vector<double> blank(pieces.total(), not_a_number);
  const std::vector<double> terms = counting(pieces.total(), group.me());
  std::vector<double> sums(pieces.total());
  for (Index i = 0; i < pieces.total(); ++i)
    sums[i] = group.size() * (static_cast<double>(i) + (group.size() - 1) / 2.0);

  std::vector<double> data = blank;
  std::ranges::copy(mine, data.begin() + pieces.offset(group.me()));
  collectives.allgather(world, group, std::span(data), pieces);
  CHECK(data == all);

  collectives.reduce_scatter(world, group, std::span(data = terms), pieces);
  CHECK(piece(data, pieces, group.me()) == piece(sums, pieces, group.me()));

  data.assign(mine.size(), not_a_number);
  collectives.scatter(world, group, root, std::span(all).first(at_root ? all.size() : 0), std::span(data),
                      pieces);
  CHECK(data == mine);

  data.assign(at_root ? all.size() : 0, not_a_number);
  collectives.gather(world, group, root, std::span(mine), std::span(data), pieces);
  if (at_root) CHECK(data == all);

  collectives.reduce(world, group, root, std::span(data = terms));
  if (at_root) CHECK(data == sums);

  collectives.allreduce(world, group, std::span(data = terms));
  CHECK(data == sums);

  collectives.broadcast(world, group, root, std::span(data = at_root ? all : blank));
  CHECK(data == all);

  check_all_to_all(world, collectives, group, Route::direct);
  check_all_to_all(world, collectives, group, Route::relayed);
}

/// Every size of group, in an order that is not the ranks', with even, uneven and empty pieces.
template <class Coll>
void check_collectives_on_every_group(const World& world, const Coll& collectives) {
  Dice dice(5);
  for (int members = 1; members <= world.size(); ++members) {
    std::vector<int> ranks(members);
    std::iota(ranks.rbegin(), ranks.rend(), world.size() - members);
    std::vector<Index> uneven(members);
    for (Index& size : uneven) size = dice.one_in(3) ? 0 : dice.between(1, 9);
    for (const Pieces& pieces : {Pieces::even(Index{4} * members, members), Pieces(uneven),
                                 Pieces::even(0, members), Pieces::even(1, members)}) {
      const int root = dice.between(0, members - 1);
      if (world.rank() >= ranks.back())
        check_collectives(world, collectives, Group(ranks, world.rank()), root, pieces);
    }
  }
}

}  // namespace support
