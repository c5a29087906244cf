#pragma once

// The two units in which the guard speaks of rounding errors.
//
// The formulas, here and in docs/accuracy.md, use the unit roundoff ε, which is 2⁻⁵³ for doubles. The code
// measures residuals with `in_epsilons`, whose unit is the scalar's `epsilon`: the gap from 1 to the next
// number, or 2ε.

namespace catrsm::detail {

/// Converts a tolerance of `multiple`·ε to the unit of `in_epsilons`.
constexpr double roundoffs_in_epsilons(double multiple) { return multiple / 2; }

}  // namespace catrsm::detail
