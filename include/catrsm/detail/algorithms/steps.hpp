#pragma once

// The order in which a blocked algorithm visits the diagonal blocks of a triangle.
//
// For a lower triangle, step i works on the rows and columns S, and then updates the rows T below them:
//
//       ┌───┐
//       │   └───┐
//     S │   │Lᵢᵢ└───┐
//       │   ├───┤   └───┐
//     T │   │Lᴛᵢ│       │
//       └───┴───┴───────┘
//
// An upper triangle is the mirror image: the steps go upwards, and T is above S.

#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>

namespace catrsm::detail {

struct Step {
  std::size_t index;  ///< The diagonal block has this number, counting from the top in either triangle.
  Range S;            ///< These are the rows of the diagonal block: the paper's Sᵢ.
  Range T;            ///< These are the rows that depend on them: the paper's Tᵢ₊₁. The last step has none.
  /// T is cut in two, seldom equally: `first` is the next step's rows, and `second` the others. Both count
  /// from T.begin.
  Halves halves_of_T;
  bool is_first;

  bool is_last() const { return T.empty(); }
};

/// Returns the steps through a triangle of `size` rows, in diagonal blocks of `block` rows, in the order in
/// which substitution takes them.
inline List<Step> steps_through(Structure structure, Index size, Index block) {
  CATRSM_EXPECTS(structure.kind != Structure::full && block > 0);
  const bool is_lower = structure.kind == Structure::lower;
  List<Step> steps;
  for (const Range S : blocks_of(size, block)) {
    const Range T = is_lower ? Range{S.end, size} : Range{0, S.begin};
    const Index next_rows = std::min(block, T.size());
    const Index middle = is_lower ? next_rows : T.size() - next_rows;
    steps.push_back({.index = steps.size(),
                     .S = S,
                     .T = T,
                     .halves_of_T = halves(structure, T.size(), middle),
                     .is_first = S.size() + T.size() == size});
  }
  if (!is_lower) std::ranges::reverse(steps);
  return steps;
}

}  // namespace catrsm::detail
