// What the accuracy guard decides. docs/accuracy.md derives its tests.
#pragma once

namespace catrsm {

/// What the accuracy guard did.
enum class Verdict {
  not_needed,    ///< nothing was inverted, or the scalar is exact
  turned_off,    ///< the inverses were used unchecked
  accepted,      ///< the answer that the inverses gave passed
  refined,       ///< it passed after one step of refinement in each block
  rejected,      ///< a residual was too large, so substitution ran instead
  out_of_range,  ///< an answer was not finite, or was near underflow, so substitution ran instead
  cannot_judge   ///< the scalar has no magnitude or epsilon, so substitution ran instead
};

}  // namespace catrsm
