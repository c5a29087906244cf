#pragma once

#include <catrsm/algorithms/guard.hpp>
#include <catrsm/algorithms/options.hpp>

namespace catrsm {

/// What a call ran, and why. It is the same on every rank of the grid.
struct Report {
  /// The plan that gave the answer: the fallback, if the guard called for one.
  Plan plan{};
  /// What the accuracy guard did.
  Verdict verdict = Verdict::not_needed;
  /// What the guard judged the inverses by, or 0 if it did not look: see docs/accuracy.md.
  double growth = 0;
};

namespace detail {

/// A verdict's name and reason.
inline std::array<const char*, 2> words_for(Verdict verdict) {
  constexpr std::array<std::array<const char*, 2>, 7> words{
      {{"not_needed", "no inverse that rounds was multiplied by, so there was nothing to guard"},
       {"turned_off", "the guard is off, so inverses were used unchecked"},
       {"accepted", "the inverses are well conditioned, and were used as they are"},
       {"refined", "the inverses are somewhat ill-conditioned, so each block was refined once"},
       {"rejected", "the inverses are ill-conditioned or badly scaled, so substitution ran instead"},
       {"out_of_range", "an answer was not finite or was near underflow, so substitution ran instead"},
       {"cannot_judge",
        "the scalar has no magnitude or epsilon to judge inverses by, so substitution ran instead"}}};
  return words[static_cast<std::size_t>(verdict) % words.size()];
}

}  // namespace detail

/// The enumerator's own name.
inline const char* name(Verdict verdict) { return detail::words_for(verdict)[0]; }

/// The reason for a verdict, as a sentence for people.
inline const char* reason(Verdict verdict) { return detail::words_for(verdict)[1]; }

}  // namespace catrsm
