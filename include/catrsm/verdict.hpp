#pragma once

// What the accuracy guard did in a call. docs/accuracy.md explains the guard.

#include <array>
#include <cstddef>

namespace catrsm {

/// What the accuracy guard did. Where a call reports the worse of two verdicts, that is the later one here.
enum class Verdict {
  not_needed,    ///< Nothing was inverted, or the scalar is exact.
  turned_off,    ///< The inverses were used unchecked.
  accepted,      ///< The answer that the inverses gave passed.
  refined,       ///< It passed after one step of refinement in each block.
  rejected,      ///< A residual was too large, so substitution ran instead.
  out_of_range,  ///< An answer was not finite, or was near underflow, so substitution ran instead.
  cannot_judge   ///< The scalar has no magnitude or epsilon, so substitution ran instead.
};

/// Returns the enumerator's own name, such as "accepted".
inline const char* name(Verdict verdict) {
  constexpr std::array names{"not_needed", "turned_off",   "accepted",    "refined",
                             "rejected",   "out_of_range", "cannot_judge"};
  return names[static_cast<std::size_t>(verdict) % names.size()];
}

/// Returns the reason for a verdict, in words that can be shown to people.
inline const char* reason(Verdict verdict) {
  constexpr std::array reasons{
      "no inverse was used, or the arithmetic is exact, so there was nothing to check",
      "the guard is off, so inverses were used unchecked",
      "the answer that the inverses gave has a small residual",
      "the residual was small after each block had been refined once",
      "the inverses left too large a residual, so substitution ran instead",
      "an answer was not finite or was near underflow, so substitution ran instead",
      "the scalar has no magnitude or epsilon to judge inverses by, so substitution ran instead"};
  return reasons[static_cast<std::size_t>(verdict) % reasons.size()];
}

}  // namespace catrsm
