#pragma once

// The order in which a blocked algorithm visits the diagonal blocks of a triangle.

#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>

namespace catrsm::detail {

struct Step {
  std::size_t index;       ///< of the diagonal block, from the top
  Range now;               ///< its rows: the paper's Sᵢ
  Range later;             ///< the rows that depend on them: Tᵢ₊₁
  Halves later_in_halves;  ///< counting from its start: those of the next step, and the rest
  bool is_first;
};

/// Downwards for a lower triangle, and upwards for an upper one.
inline List<Step> steps_through(Structure structure, Index size, Index block) {
  List<Step> steps;
  for (const Range now : blocks_of(size, block)) {
    const bool lower = structure.kind == Structure::lower;
    const Range later = lower ? Range{now.end, size} : Range{0, now.begin};
    const Index next = std::min(block, later.size());
    steps.push_back({steps.size(), now, later,
                     halves(structure, later.size(), lower ? next : later.size() - next),
                     now.size() + later.size() == size});
  }
  if (structure.kind == Structure::upper) std::ranges::reverse(steps);
  return steps;
}

}  // namespace catrsm::detail
