#pragma once

#include <catrsm/options.hpp>
#include <catrsm/verdict.hpp>

#include <array>
#include <cstddef>

namespace catrsm {

/// What a call ran, and why. It is the same on every rank of the grid.
struct Report {
  /// The plan that gave the answer: the fallback, if the guard called for one.
  Plan plan{};
  /// What the accuracy guard did.
  Verdict verdict = Verdict::not_needed;
  /// The size of the residual, of which 16 is the most that passes, or 0 if the guard did not look: see
  /// docs/accuracy.md.
  double growth = 0;
};

namespace detail {

/// A verdict's name and reason.
inline std::array<const char*, 2> words_for(Verdict verdict) {
  constexpr std::array<std::array<const char*, 2>, 7> words{
      {{"not_needed", "no inverse was used, or the arithmetic is exact, so there was nothing to check"},
       {"turned_off", "the guard is off, so inverses were used unchecked"},
       {"accepted", "the answer that the inverses gave has a small residual"},
       {"refined", "the residual was small after each block had been refined once"},
       {"rejected", "the inverses left too large a residual, so substitution ran instead"},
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
