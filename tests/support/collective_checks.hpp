#pragma once

// Checks the results of all eight collective operations, for any model of the Collectives concept.
//
// The data are small integers, so sums are exact. Outputs start as NaN, so an unwritten entry fails.

#include "numbers.hpp"
#include "world.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace support {

/// Returns the `size` numbers from, from + 1, from + 2, and so on.
inline std::vector<double> counting(Index size, double from) {
  std::vector<double> values(size);
  std::iota(values.begin(), values.end(), from);
  return values;
}

/// Returns the entries of `all` that belong to one member of a group.
inline std::vector<double> piece(const std::vector<double>& all, const Pieces& pieces, int member) {
  return {all.begin() + pieces.offset(member), all.begin() + pieces.offset(member + 1)};
}

/// Checks an all-to-all in which each message has from 0 to 3 entries, which tell its sender and receiver.
template <class Coll>
void check_all_to_all(const World& world, const Coll& collectives, const Group& group, Route route) {
  const auto size = [](int from, int to) { return Index{(3 * from + 5 * to + from * to) % 4}; };
  const auto message = [&](int from, int to) { return counting(size(from, to), 1000 * from + 10 * to); };
  std::vector<double> out;
  std::vector<double> wanted;
  for (int other = 0; other < group.size(); ++other) {
    std::ranges::copy(message(group.me(), other), std::back_inserter(out));
    std::ranges::copy(message(other, group.me()), std::back_inserter(wanted));
  }
  std::vector<double> in(wanted.size(), not_a_number);
  collectives.all_to_all(world, group, std::span<const double>(out), std::span(in),
                         Traffic{size, Index{3} * group.size(), route});
  CHECK(in == wanted);
}

/// Checks each collective once, on one group, with one root and one division of the data among the members.
template <class Coll>
void check_collectives(const World& world, const Coll& collectives, const Group& group, int root,
                       const Pieces& pieces) {
  const bool at_root = group.me() == root;
  const std::vector<double> all = counting(pieces.total(), 1);
  const std::vector<double> mine = piece(all, pieces, group.me());
  const std::vector<double> blank(pieces.total(), not_a_number);

  // Member m contributes i + m to entry i of a sum. Over p members, that adds up to p·(i + (p − 1)/2).
  const std::vector<double> terms = counting(pieces.total(), group.me());
  std::vector<double> sums(pieces.total());
  for (Index i = 0; i < pieces.total(); ++i)
    sums[i] = group.size() * (static_cast<double>(i) + (group.size() - 1) / 2.0);

  std::vector<double> data = blank;
  std::ranges::copy(mine, data.begin() + pieces.offset(group.me()));
  collectives.allgather(world, group, std::span(data), pieces);
  CHECK(data == all);

  data = terms;
  collectives.reduce_scatter(world, group, std::span(data), pieces);
  CHECK(piece(data, pieces, group.me()) == piece(sums, pieces, group.me()));

  data.assign(mine.size(), not_a_number);
  collectives.scatter(world, group, root, std::span(all).first(at_root ? all.size() : 0), std::span(data),
                      pieces);
  CHECK(data == mine);

  data.assign(at_root ? all.size() : 0, not_a_number);
  collectives.gather(world, group, root, std::span(mine), std::span(data), pieces);
  if (at_root) CHECK(data == all);

  data = terms;
  collectives.reduce(world, group, root, std::span(data));
  if (at_root) CHECK(data == sums);

  data = terms;
  collectives.allreduce(world, group, std::span(data));
  CHECK(data == sums);

  data = at_root ? all : blank;
  collectives.broadcast(world, group, root, std::span(data));
  CHECK(data == all);

  check_all_to_all(world, collectives, group, Route::direct);
  check_all_to_all(world, collectives, group, Route::relayed);
}

/// Checks the collectives on a group of each size, with data that is divided evenly, unevenly, or so that
/// some members have none. A group has the last ranks in descending order, so that a member's number is not
/// its rank.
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
