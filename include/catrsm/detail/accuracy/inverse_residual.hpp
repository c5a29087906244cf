#pragma once

// The guard's test of an inverse X of a triangle L of order n.
//
// L·X − I would cost as much as the inversion, so the guard looks only at its products with the eight
// vectors v of probes.hpp. In every entry that a probe tests, it requires
//
//   |L·X·v − v| ≤ τ·ε·|L|·|X|·|v|,   where τ = min(max(n/6, 8), 8·√n) for a scaled probe,
//                                    and τ = 4·n for the probe of plain signs.
//
// The residual ratio is `passing_ratio` times the greatest quotient of the left side by the right.
//
// L and X stay where they are, with L[x, y] and X[x, y] on rank (x, y). Only matrices of eight columns
// move.
//
//   1   Make the probes V, and allgather V[y] along x.
//   2   Y := X·V and W := |X|·|V|. Reduce-scatter both along y.
//   3   Allgather Y[y] and W[y] along x.
//   4   R := V − L·Y and bound := |L|·W. Reduce-scatter both along y.
//   5   Each rank compares R with the bound, in the rows that it now holds.

#include <catrsm/detail/accuracy/abs_product.hpp>
#include <catrsm/detail/accuracy/check_result.hpp>
#include <catrsm/detail/accuracy/probes.hpp>
#include <catrsm/detail/accuracy/unit_roundoff.hpp>
#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/infinity.hpp>
#include <catrsm/detail/core/precision.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cmath>

namespace catrsm::detail {

/// Returns τ for the scaled probes.
///
/// The aim is that no entry of L·X − I exceeds 4·n·ε·|L|·|X|. A probe sees only sums of entries, in which
/// the worst can hide, so τ is far less than 4·n. The formula is a rule of thumb, and docs/accuracy.md says
/// how often an entry slips through.
inline double scaled_probe_tolerance(double n) { return std::clamp(n / 6, 8.0, 8 * std::sqrt(n)); }

/// Returns τ for the probe of plain signs. To exceed it proves that an entry of L·X − I is over
/// 4·n·ε·|L|·|X|.
inline double plain_probe_tolerance(double n) { return 4 * n; }

/// Runs step 5: returns the residual ratio of this rank's rows. It is infinite if they cannot be judged,
/// because a number is not finite or too near underflow.
template <Guardable T>
double residual_ratio_of_my_rows(const Probes& probes, const Distributed<T>& residual,
                                 const Magnitudes<T>& bound) {
  CATRSM_EXPECTS(residual.local.rows() == bound.local.rows());
  const auto n = static_cast<double>(probes.order);
  const double scaled_tolerance = roundoffs_in_epsilons(scaled_probe_tolerance(n));
  const double plain_tolerance = roundoffs_in_epsilons(plain_probe_tolerance(n));
  // Where the bound is less than this, underflow could hide a residual that is too large.
  const double underflow_threshold = n * smallest_checkable<T>();

  double residual_ratio = 0;
  for (Index row = 0; row < residual.local.rows(); ++row) {
    const Index i = residual.distribution.rows.global(residual.rank_map().my_row(), row);
    for (Index probe = 0; probe < Probes::count; ++probe) {
      if (!probes.tests(probe, i)) continue;
      const double abs_lxv = bound.local(row, probe);
      const double error = in_epsilons(residual.local(row, probe)) / abs_lxv;
      const bool can_judge = error < infinity && abs_lxv < infinity && abs_lxv >= underflow_threshold;
      if (!can_judge) return infinity;

      // What the plain probe finds depends on L's scaling, and the report should not. So it counts only if
      // it fails.
      const bool is_plain = probe == Probes::plain;
      if (is_plain && error <= plain_tolerance) continue;
      const double tolerance = is_plain ? plain_tolerance : scaled_tolerance;
      residual_ratio = std::max(residual_ratio, passing_ratio * error / tolerance);
    }
  }
  return residual_ratio;
}

/// Returns the distribution in which the ranks that hold a piece of `face` each have a share of its rows.
inline Distribution shared_by_rows(const Distribution& face, int ranks) {
  return face.scattered({face.rows.distributed_over(ranks), face.cols});
}

/// Probes X as an inverse of L, and returns the residual ratio of the rows that fall to this rank. The
/// caller takes the greatest over all ranks. This is collective over L's grid, and other ranks return 0.
template <class T, class Context>
double probed_residual_ratio(const Context& context, const Distributed<T>& l, const Distributed<T>& x) {
  CATRSM_EXPECTS(l.rows() == l.cols() && x.rows() == l.rows() && x.has_distribution(l.distribution));
  if (!l.rank_map().has_me()) return 0;
  const Probes probes{.order = l.rows(), .is_lower = l.structure.kind == Structure::lower};
  const Faces faces = Faces::around(l.distribution, IndexDistribution::whole(Probes::count));
  const int ranks = l.rank_map().grid_shape().ranks();
  const Distribution shares_of_product = shared_by_rows(faces.c, ranks);

  // Step 1. R starts as a copy of V, and lies where the products will.
  const Distributed<T> v = make_probes(context, probes, x, faces.b, shared_by_rows(faces.b, ranks));
  const Distributed<T> v_on_face = replicate(context, v, faces.b);
  const Magnitudes<T> abs_v_on_face = magnitudes_of_entries(v_on_face);
  const Distributed<T> y = v_on_face.zeros_on(shares_of_product);
  const Distributed<T> residual = copy_on(context, v, shares_of_product);

  // Step 2: Y := X·V and W := |X|·|V|.
  const Magnitudes<T> w = multiply_with_abs_product(context, faces, T(1), x, v_on_face, abs_v_on_face, y);

  // Step 3: put Y and W where L needs them.
  const Distributed<T> y_on_face = replicate(context, y, faces.b);
  const Magnitudes<T> w_on_face = replicate(context, w, faces.b);

  // Step 4: R := V − L·Y and bound := |L|·W.
  const Magnitudes<T> bound =
      multiply_with_abs_product(context, faces, minus_one<T>(), l, y_on_face, w_on_face, residual);

  // Step 5. A dry run has no entries to compare.
  if constexpr (Guardable<T>) return residual_ratio_of_my_rows(probes, residual, bound);
  return 0;
}

}  // namespace catrsm::detail
