#pragma once

// The indices that two parts of different distributions have in common.
//
// They are found as runs of consecutive indices, which both parts store consecutively too. So data is copied
// a run at a time, and no message needs to carry an index. Positions in the first part are called `here`, and
// positions in the other part `there`.
//
// For example, take 8 indices on 2 parts, in blocks of 2 here and in blocks of 5 there:
//
//     index                     0  1  2  3  4  5  6  7
//     position in part 0 here   0  1  .  .  2  3  .  .
//     position in part 0 there  0  1  2  3  4  .  .  .
//
// These two parts have two runs in common:
//
//     {.global = 0, .here = 0, .there = 0, .length = 2}
//     {.global = 4, .here = 2, .there = 4, .length = 1}

#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Consecutive indices that two parts both hold.
struct Run {
  Index global;  ///< The first of the indices.
  Index here;    ///< The local position of that index in the first part.
  Index there;   ///< The local position of that index in the other part.
  Index length;  ///< The number of indices.

  Range indices() const { return {global, global + length}; }
  Range positions_here() const { return {here, here + length}; }
  Range positions_there() const { return {there, there + length}; }
};

/// Runs that do not overlap, in increasing order.
using Runs = List<Run>;

/// Cuts the indices that `part` holds in `own` into runs that each have one owner in `other`. Calls
/// `visit(other_part, run)` for each run, in increasing order.
template <class Visit>
void for_each_run(const IndexDistribution& own, int part, const IndexDistribution& other, Visit visit) {
  CATRSM_EXPECTS(own.size() == other.size());
  const Index local_size = own.count(part);
  Index here = 0;
  while (here < local_size) {
    // The part holds all of [i, own_end). The inner loop cuts that range wherever the other owner changes.
    Index i = own.global(part, here);
    const Index own_end = own.run_end(i);
    while (i < own_end) {
      const int other_part = other.owner(i);
      const Index length = std::min(own_end, other.run_end(i)) - i;
      visit(other_part,
            Run{.global = i, .here = here, .there = other.count(other_part, i), .length = length});
      i += length;
      here += length;
    }
  }
}

/// Returns the runs that both `part` of `own` and `other_part` of `other` hold.
inline Runs common_runs(const IndexDistribution& own, int part, const IndexDistribution& other,
                        int other_part) {
  CATRSM_EXPECTS(0 <= other_part && other_part < other.parts());
  Runs runs;
  for_each_run(own, part, other, [&](int owner, const Run& run) {
    if (owner == other_part) runs.push_back(run);
  });
  return runs;
}

/// Returns the number of indices in all the runs.
inline Index length_of(const Runs& runs) {
  Index total = 0;
  for (const Run& run : runs) total += run.length;
  return total;
}

}  // namespace catrsm::detail
