#pragma once

#include <catrsm/movement/replicate.hpp>

// The accuracy guard. docs/accuracy.md derives its tests.

#include <functional>
#include <numeric>

namespace catrsm {

/// What the accuracy guard did.
enum class Verdict {
  not_needed,    ///< nothing was inverted, or the scalar is exact
  turned_off,    ///< the inverses were used unchecked
  accepted,      ///< the inverses were as good as substitution
  refined,       ///< they were used, with one step of refinement in each block
  rejected,      ///< they were too ill-conditioned or badly scaled, so substitution ran instead
  out_of_range,  ///< an answer was not finite, or was near underflow, so substitution ran instead
  cannot_judge   ///< the scalar has no magnitude or epsilon, so substitution ran instead
};

namespace detail {

struct Judgement {
  Verdict verdict = Verdict::not_needed;
  double growth = 0;
};

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// Up to this growth, multiplying by an inverse leaves a residual within LAPACK's test.
inline constexpr double harmless_growth = 16;

template <class T>
using Magnitude = std::conditional_t<is_dry<T>, Dry<double>, double>;

/// Below this, underflow costs more than rounding does.
template <Guardable T>
double least_safe() {
  return smallest<T>() / epsilon<T>();
}

template <class T>
void add_weighted_sums(const Distributed<T>& a, const double* weights, double* sums) {
  const WholePiece piece(a);
  const auto weigh = [](const T& entry, double weight) { return magnitude(entry) * weight; };
  if (a.local.row_major) {
    piece.patch().transposed().for_each_stretch(false, [&](const Run& along, const Run& row) {
      const T* entries = &a.local(row.here, along.here);
      for (Index j = 0; j < along.length; ++j) sums[along.here + j] += weigh(entries[j], weights[row.here]);
    });
  } else {
    piece.patch().for_each_stretch(false, [&](const Run& down, const Run& col) {
      const T* entries = &a.local(down.here, col.here);
      sums[col.here] +=
          std::transform_reduce(entries, entries + down.length, weights + down.here, 0.0, std::plus{}, weigh);
    });
  }
  if (a.shape.unit) for_each_on_diagonal(a, [&](Index, Index row, Index col) { sums[col] += weights[row]; });
}

/// A vector that is indexed as A's rows are, with a copy on each column of A's grid.
inline Distribution along_rows(const Distribution& a) {
  return {{a.rows, Axis::whole(1)}, a.placement.permuted(0, 2, 1)};
}

/// |A|ᵀ·weights.
template <class T, class Net>
Distributed<Magnitude<T>> weighted_sums(const Net& net, const Distributed<T>& a,
                                        const Distributed<Magnitude<T>>& weights) {
  const auto by_row = replicate(net, weights, along_rows(a.distribution));
  const auto terms = weights.zeros_on(along_rows(a.distribution.transposed()));
  if constexpr (!is_dry<T>) {
    if (!a.local.empty()) add_weighted_sums(a, by_row.local.stored.data, terms.local.stored.data);
  }
  const Partition shares{a.distribution.cols.dealt_to(a.placement().sides().ranks()), Axis::whole(1)};
  const auto sums = weights.zeros_on(terms.distribution.scattered(shares));
  reduce(net, terms, sums);
  return sums;
}

/// The most by which a column of |A|·|X|·|A| outweighs that of |A|, among the columns that fall to this
/// rank. It is infinite if the scale of A is itself a danger. Only the ranks that hold A call this.
template <class T, class Net>
double growth_of(const Net& net, const Distributed<T>& a, const Distributed<T>& inverse) {
  const auto ones = Distributed<Magnitude<T>>::allocate(along_rows(a.distribution), false);
  detail::fill(ones.local, Magnitude<T>(1));
  const auto before = weighted_sums(net, a, ones);
  const auto after = weighted_sums(net, a, weighted_sums(net, inverse, before));
  double growth = 1;
  if constexpr (!is_dry<T>) {
    for (Index i = 0; i < before.local.rows(); ++i) {
      const double weight = before.local(i, 0);
      const double ratio = after.local(i, 0) / weight;
      const bool safe = weight >= least_safe<T>() && weight <= 1 / least_safe<T>() && !std::isnan(ratio);
      growth = std::max(growth, safe ? ratio : infinity);
    }
  }
  return growth;
}

/// Measuring the growth of one block on its layer. The copy of the block is not included.
inline Estimate growth_cost(const CostModel& model, const Partition& block) {
  const Sides layer = block.sides();
  const Amount length = Amount(std::max(block.rows.most(), block.cols.most())) * word_bytes;
  const Amount passes = layer.ranks() == 1 ? 0 : 3 * ceil_log2(layer.cols) + 2 * ceil_log2(layer.rows) + 2;
  constexpr Amount most_vectors = 8;
  return (model.send(passes, layer.ranks() == 1 ? 0 : 5 * length / model.entry_bytes) +
          model.copy(4 * triangle_fill(block) * entries(block)))
      .holding(most_vectors * length);
}

template <Guardable T>
Verdict verdict_on_blocks(double growth) {
  if (growth <= harmless_growth) return Verdict::accepted;
  const Amount g = Amount::of(growth);
  return g * g * g * Amount::of(epsilon<T>()) <= 1 && growth < infinity ? Verdict::refined
                                                                        : Verdict::rejected;
}

/// The test of an inverse has a factor n in hand, which the growth may use up twice over.
inline Verdict verdict_on_inverse(double growth, Index size) {
  const Amount g = Amount::of(growth);
  return g <= harmless_growth || g * g <= Amount(harmless_growth) * size ? Verdict::accepted
                                                                         : Verdict::rejected;
}

template <class T>
bool is_finite([[maybe_unused]] const Local<T>& x) {
  Index faults = 0;
  if constexpr (!is_dry<T>)
    for_each_entry(x, [&](const T& entry) { faults += magnitude(entry) < infinity ? 0 : 1; });
  return faults == 0;
}

/// Whether all the entries that this rank stores are finite.
template <class T>
bool is_finite([[maybe_unused]] const Distributed<T>& x) {
  bool finite = true;
  if constexpr (Guardable<T>) {
    const Distributed<T> stored = x.local.row_major ? x.transposed() : x;
    WholePiece(stored).patch().for_each_stretch(false, [&](const Run& down, const Run& col) {
      finite &= is_finite(stored.local.block({down.here, down.here + down.length}, {col.here, col.here + 1}));
    });
  }
  return finite;
}

inline bool is_refusal(Verdict verdict) {
  return verdict == Verdict::rejected || verdict == Verdict::out_of_range;
}

/// Whether this rank's piece of an answer is finite, with each column either zero or clear of underflow.
template <class T>
bool is_in_range([[maybe_unused]] const Local<T>& x) {
  if constexpr (!is_dry<T>) {
    if (!is_finite(x)) return false;
    const double least = least_safe<T>();
    for (Index j = 0; j < x.cols(); ++j) {
      bool zero = true;
      Index i = 0;
      for (; i < x.rows() && magnitude(x(i, j)) < least; ++i) zero = zero && x(i, j) == T(0);
      if (i == x.rows() && !zero) return false;
    }
  }
  return true;
}

}  // namespace detail
}  // namespace catrsm
