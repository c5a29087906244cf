// What the accuracy guard decides. docs/accuracy.md derives its tests.
#pragma once

#include <catrsm/core/amount.hpp>
#include <catrsm/core/hash.hpp>
#include <catrsm/movement/distributed.hpp>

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

namespace detail {

/// From its bits, since clang warns of the usual name under -ffast-math.
inline constexpr double infinity = std::bit_cast<double>(std::uint64_t{0x7ff} << 52U);

/// Residuals are measured on a scale on which this is the most that passes.
inline constexpr double most_growth = 16;

inline Verdict verdict_on(double growth, bool refined = false) {
  if (growth <= most_growth) return refined ? Verdict::refined : Verdict::accepted;
  return growth < infinity ? Verdict::rejected : Verdict::out_of_range;
}

inline bool is_refusal(Verdict verdict) {
  return verdict == Verdict::rejected || verdict == Verdict::out_of_range;
}

struct Judgement {
  Verdict verdict = Verdict::not_needed;
  double growth = 0;

  /// That of a call is the worst of its parts'.
  void include(const Judgement& part) {
    verdict = std::max(verdict, part.verdict);
    growth = std::max(growth, part.growth);
  }
};

/// ±1, as if at random.
template <class T>
T sign_at(Index i, Index j) {
  return Hash{}.add(i, j, i).value() / 1024 % 2 == 0 ? T(1) : minus_one<T>();
}

/// Whether all the entries that this rank stores are finite.
template <class T>
bool is_finite([[maybe_unused]] const Distributed<T>& x) {
  Index faults = 0;
  if constexpr (Guardable<T>)
    for_each_stored(x, [&](const T& entry, Index, Index) { faults += magnitude(entry) < infinity ? 0 : 1; });
  return faults == 0;
}

}  // namespace detail
}  // namespace catrsm
