#pragma once

#include "bench.hpp"

namespace catrsm::cli {

struct Planning : GeneratedProblem {
  int count = 6;  ///< of the plans to show
};

using driver::Ranking;

/// Plans a solve in doubles, and runs nothing. Throws what the call would.
inline Ranking rank_plans(const Planning& planning, int ranks) {
  const Call& call = planning.call;
  return driver::rank_plans(
      {planning.n, planning.width(), ranks, call.grid, call.layout_block, planning.prepared}, call.options,
      planning.count);
}

}  // namespace catrsm::cli
