// The guard's test of an inverse X: whether A·X·V − V is small beside |A|·|X|·|V|, for a few vectors V.
#pragma once

#include <catrsm/detail/accuracy/check_result.hpp>
#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/infinity.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/core/quotient.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local_steps/multiply_pieces.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/reduce.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/scalar.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <type_traits>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// The columns of V. The last is plain signs. Each other serves a leading part of X, and divides the signs by
/// the last entries that X's columns have there. So all columns count alike, however A is scaled.
struct Probes {
  static constexpr Index count = 8;
  static constexpr Index plain = count - 1;

  Index size;
  bool lower;

  /// An index in the order of substitution, and back.
  Index depth(Index i) const { return lower ? i : size - 1 - i; }
  /// The depths below this are in a probe's part.
  Index reach(Index probe) const { return std::min(size, ceil_div(size * (probe + 1), plain)); }
};

/// For each probe and each of this rank's columns of X, the depth of the last entry that it holds, or of the
/// diagonal. Entries near underflow are passed over.
template <Guardable T>
void find_last_entries(const Probes& probes, const Distributed<T>& x, std::vector<Index>& last) {
  const double least = std::pow(smallest<T>(), 0.75);
  const Distribution& where = x.distribution;
  const auto row_at = [&](Index nth) { return probes.lower ? nth : x.local.rows() - 1 - nth; };
  const auto held_above = [&](Index depth) {
    const Range rows = probes.lower ? Range{0, depth} : Range{probes.size - depth, probes.size};
    return where.rows.held_by(where.rank_map.my_row(), rows).size();
  };
  std::array<Index, Probes::plain> ends{};
  for (Index probe = 0; probe < Probes::plain; ++probe) ends[probe] = held_above(probes.reach(probe));
  for (Index col = 0; col < x.local.cols(); ++col) {
    Index found = probes.depth(where.cols.global(where.rank_map.my_col(), col));
    last[col * Probes::count + Probes::plain] = found;
    for (Index probe = 0, seen = held_above(found + 1); probe < Probes::plain; ++probe) {
      Index nth = ends[probe] - 1;
      while (nth >= seen && magnitude(x.local(row_at(nth), col)) < least) --nth;
      if (nth >= seen) found = probes.depth(where.rows.global(where.rank_map.my_row(), row_at(nth)));
      seen = std::max(seen, ends[probe]);
      last[col * Probes::count + probe] = found;
    }
  }
}

/// V, scattered over the face that X needs it on.
template <class T, class Context>
Distributed<T> make_probes(const Context& context, const Probes& probes, const Distributed<T>& x,
                           const Distribution& face, const Distribution& scattered) {
  std::vector<Index> last(x.local.cols() * Probes::count);
  if constexpr (Guardable<T>) find_last_entries(probes, x, last);
  last = maximum(context, face.rank_map.replica_group(), std::move(last), "the guard's probes");
  const Distributed<T> terms = x.zeros_on(face);
  const IndexDistribution& rows = x.distribution.rows;
  for (Index col = 0; !is_dry<T> && col < x.local.cols(); ++col) {
    const Index j = x.distribution.cols.global(x.rank_map().my_col(), col);
    for (Index probe = 0; probe < Probes::count; ++probe) {
      const Index i = probes.depth(last[col * Probes::count + probe]);
      if (rows.owner(i) != x.rank_map().my_row() || probes.depth(j) >= probes.reach(probe)) continue;
      const bool weighs = probe != Probes::plain && !(i == j && x.structure.unit);
      const T sign = sign_at<T>(j, probe);
      terms.local(col, probe) = weighs ? quotient(sign, x.local(rows.count(rows.owner(i), i), col)) : sign;
    }
  }
  Distributed<T> v = x.zeros_on(scattered);
  reduce(context, terms, v);
  return v;
}

template <class T>
using Magnitudes = Distributed<std::conditional_t<is_dry<T>, Dry<double>, double>>;

/// This rank's terms of |A|·W, for a W on A's face.
template <class T>
Magnitudes<T> weigh(const Distributed<T>& a, const Magnitudes<T>& w, const Faces& faces) {
  auto terms = Magnitudes<T>::allocate(faces.c, MemoryOrder::by_rows);
  meter().flops += static_cast<double>(WholePiece(a).patch().size() * Probes::count);
  if constexpr (Guardable<T>) {
    using Row = Eigen::Array<double, Probes::count, 1>;
    std::vector<double> weights(a.local.cols() * Probes::count);
    for (Index i = 0; i < std::ssize(weights); ++i)
      weights[i] = w.local(i / Probes::count, i % Probes::count);
    const auto weight = [from = weights.data()](Index col) { return Row::Map(from + col * Probes::count); };
    const auto sum = [to = terms.local.stored.data](Index row) { return Row::Map(to + row * Probes::count); };
    detail::fill(terms.local, 0.0);
    // What is the same along a line stays in registers.
    for_each_stored_line(a, [&, by_rows = a.local.row_major](const T* entries, Range along, Index line) {
      Row held = by_rows ? sum(line) : weight(line);
      if (by_rows) {
        for (Index col = along.begin; col < along.end; ++col) held += magnitude(entries[col]) * weight(col);
        sum(line) = held;
      } else {
        for (Index row = along.begin; row < along.end; ++row) sum(row) += magnitude(entries[row]) * held;
      }
    });
    if (a.structure.unit)
      for_each_on_diagonal(a, [&](Index, Index row, Index col) { sum(row) += weight(col); });
  }
  return terms;
}

/// C += α·A·V, for a V and a W on A's face. Returns |A|·W, which lies as C does.
template <class T, class Context>
Magnitudes<T> multiply_and_weigh(const Context& context, const Faces& faces, const T& alpha,
                                 const Distributed<T>& a, const Distributed<T>& v, const Magnitudes<T>& w,
                                 const Distributed<T>& c) {
  // Both wait for memory, so the second pass over A follows the first at once.
  const Distributed<T> sums = partial_sums(c, faces.c);
  multiply_pieces(context.local, alpha, a, v, sums);
  const Magnitudes<T> terms = weigh(a, w, faces);

  Magnitudes<T> weighed = terms.zeros_on(c.distribution);
  reduce(context, sums, c);
  reduce(context, terms, weighed);
  return weighed;
}

/// The growth of the rows that fall to this rank.
template <Guardable T>
double growth_of(const Probes& probes, const Distributed<T>& residual, const Magnitudes<T>& bound) {
  const auto size = static_cast<double>(probes.size);
  // In epsilons. A sum hides its worst term, so this is far less than the 2n that an entry may have.
  const double allowed = std::clamp(size / 12, 4.0, 4 * std::sqrt(size));
  // Under this bound, underflow could hide a residual that is too large.
  const double least_bound = size * smallest_checkable<T>();
  double growth = 0;
  for (Index row = 0; row < residual.local.rows(); ++row) {
    const Index depth = probes.depth(residual.distribution.rows.global(residual.rank_map().my_row(), row));
    for (Index probe = 0; probe < Probes::count; ++probe) {
      if (depth >= probes.reach(probe)) continue;
      const double ratio = in_epsilons(residual.local(row, probe)) / bound.local(row, probe);
      if (!(ratio < infinity && bound.local(row, probe) < infinity)) return infinity;
      if (bound.local(row, probe) < least_bound) return infinity;
      // The plain probe depends on the scaling, so it counts only if it proves that an entry is over its
      // bound.
      if (probe != Probes::plain) growth = std::max(growth, passing_ratio * ratio / allowed);
      if (probe == Probes::plain && ratio > 2 * size)
        growth = std::max(growth, passing_ratio * ratio / (2 * size));
    }
  }
  return growth;
}

/// This rank's share of the growth. Only the ranks that hold A take part.
template <class T, class Context>
double probe_residual(const Context& context, const Distributed<T>& a, const Distributed<T>& x) {
  if (!a.rank_map().has_me()) return 0;
  const Probes probes{a.rows(), a.structure.kind == Structure::lower};
  const Faces faces = Faces::around(a.distribution, IndexDistribution::whole(Probes::count));
  const auto by_rows = [&](const Distribution& face) {
    return face.scattered({face.rows.distributed_over(a.rank_map().grid_shape().ranks()), face.cols});
  };
  const Distribution products = by_rows(faces.c);

  const Distributed<T> scattered_v = make_probes(context, probes, x, faces.b, by_rows(faces.b));
  const Distributed<T> v = replicate(context, scattered_v, faces.b);
  const auto sizes = Magnitudes<T>::allocate(faces.b, MemoryOrder::by_rows);
  if constexpr (Guardable<T>)
    for_each_stored(v,
                    [&](const T& entry, Index row, Index col) { sizes.local(row, col) = magnitude(entry); });

  const Distributed<T> xv = v.zeros_on(products);
  const Distributed<T> residual = copy_on(context, scattered_v, products);
  const Magnitudes<T> xv_sizes = multiply_and_weigh(context, faces, T(1), x, v, sizes, xv);
  const Distributed<T> xv_on_face = replicate(context, xv, faces.b);
  const Magnitudes<T> bound = multiply_and_weigh(context, faces, minus_one<T>(), a, xv_on_face,
                                                 replicate(context, xv_sizes, faces.b), residual);
  if constexpr (Guardable<T>) return growth_of(probes, residual, bound);
  return 0;
}

}  // namespace catrsm::detail
