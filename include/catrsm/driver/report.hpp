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

/// The enumerator's own name.
inline const char* name(Verdict verdict) {
  switch (verdict) {
    case Verdict::turned_off:
      return "turned_off";
    case Verdict::accepted:
      return "accepted";
    case Verdict::refined:
      return "refined";
    case Verdict::rejected:
      return "rejected";
    case Verdict::out_of_range:
      return "out_of_range";
    case Verdict::cannot_judge:
      return "cannot_judge";
    default:
      return "not_needed";
  }
}

/// The reason for a verdict, as a sentence for people.
inline const char* reason(Verdict verdict) {
  switch (verdict) {
    case Verdict::turned_off:
      return "the guard is off, so inverses were used unchecked";
    case Verdict::accepted:
      return "the inverses are well conditioned, and were used as they are";
    case Verdict::refined:
      return "the inverses are somewhat ill-conditioned, so each block was refined once";
    case Verdict::rejected:
      return "the inverses are ill-conditioned or badly scaled, so substitution ran instead";
    case Verdict::out_of_range:
      return "an answer was not finite or was near underflow, so substitution ran instead";
    case Verdict::cannot_judge:
      return "the scalar has no magnitude or epsilon to judge inverses by, so substitution ran instead";
    default:
      return "no inverse that rounds was multiplied by, so there was nothing to guard";
  }
}

}  // namespace catrsm
