#pragma once

#include "bench.hpp"

#include <vector>

namespace catrsm::cli {

struct Planning : GeneratedProblem {
  int count = 6;  ///< of the plans to show
};

struct Ranking {
  RowMajor grid;
  std::vector<Plan> plans;  ///< the choice, and then the runners-up that fit
  Index operand_bytes;      ///< on the fullest rank
  Index workspace_limit;
};

/// Plans a solve in doubles, and runs nothing. Throws what the call would.
Ranking rank_plans(const Planning& planning, int ranks);

}  // namespace catrsm::cli
