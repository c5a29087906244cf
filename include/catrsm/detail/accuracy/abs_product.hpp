#pragma once

// The product |A|·W of the magnitudes of a triangle with a nonnegative W, which has a column for each
// probe. The guard needs it for the bound |L|·|X|·|v|. No kernel computes it, and |A| is never stored.
//
// A stays where it is. Rank (x, y) holds A[x, y] and the rows W[y], and computes its terms of the rows [x]
// of the product, which are then summed over y.

#include <catrsm/detail/accuracy/probes.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/magnitude.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local_steps/multiply_pieces.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/reduce.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>

#include <Eigen/Core>

#include <type_traits>
#include <vector>

namespace catrsm::detail {

/// A matrix of the magnitudes of scalars T. In a dry run it has no entries, as T has none.
template <class T>
using Magnitudes = Distributed<std::conditional_t<is_dry<T>, Dry<double>, double>>;

/// Returns |V|, distributed as the full matrix V is.
template <class T>
Magnitudes<T> magnitudes_of_entries(const Distributed<T>& v) {
  auto abs_v = Magnitudes<T>::allocate(v.distribution, MemoryOrder::by_rows);
  if constexpr (Guardable<T>)
    for_each_stored(v,
                    [&](const T& entry, Index row, Index col) { abs_v.local(row, col) = magnitude(entry); });
  return abs_v;
}

/// Returns this rank's terms of |A|·W, on `faces.c`. A lies on `faces.a`, and W on `faces.b`.
template <class T>
Magnitudes<T> abs_product_terms(const Distributed<T>& a, const Magnitudes<T>& w, const Faces& faces) {
  CATRSM_EXPECTS(w.local.rows() == a.local.cols() && w.local.cols() == Probes::count);
  auto terms = Magnitudes<T>::allocate(faces.c, MemoryOrder::by_rows);
  CATRSM_EXPECTS(terms.local.rows() == a.local.rows() && terms.local.cols() == Probes::count);
  meter().flops += static_cast<double>(WholePiece(a).patch().size() * Probes::count);

  if constexpr (Guardable<T>) {
    // Both W and the terms are stored by rows, so that all the probes are handled in one vector operation.
    std::vector<double> w_by_rows(a.local.cols() * Probes::count);
    for (Index row = 0; row < a.local.cols(); ++row) {
      for (Index probe = 0; probe < Probes::count; ++probe)
        w_by_rows[Probes::slot(row, probe)] = w.local(row, probe);
    }
    using Row = Eigen::Array<double, Probes::count, 1>;
    const auto row_of_w = [data = w_by_rows.data()](Index row) {
      return Row::Map(data + row * Probes::count);
    };
    const auto row_of_terms = [data = terms.local.stored.data](Index row) {
      return Row::Map(data + row * Probes::count);
    };
    detail::fill(terms.local, 0.0);

    // A is read in the order of its memory. The Row that stays the same in the inner loop is copied to a
    // local variable, so that it can stay in registers.
    const bool a_is_by_rows = a.local.row_major;
    for_each_stored_line(a, [&](const T* entries, Range along, Index line) {
      if (a_is_by_rows) {
        Row sum = row_of_terms(line);
        for (Index col = along.begin; col < along.end; ++col) sum += magnitude(entries[col]) * row_of_w(col);
        row_of_terms(line) = sum;
      } else {
        const Row weights = row_of_w(line);
        for (Index row = along.begin; row < along.end; ++row)
          row_of_terms(row) += magnitude(entries[row]) * weights;
      }
    });
    if (a.structure.unit)
      for_each_on_diagonal(a, [&](Index, Index row, Index col) { row_of_terms(row) += row_of_w(col); });
  }
  return terms;
}

/// Computes C += α·A·V, and returns |A|·W, distributed as C is. A lies on `faces.a`, and V and W on
/// `faces.b`.
template <class T, class Context>
Magnitudes<T> multiply_with_abs_product(const Context& context, const Faces& faces, const T& alpha,
                                        const Distributed<T>& a, const Distributed<T>& v,
                                        const Magnitudes<T>& w, const Distributed<T>& c) {
  CATRSM_EXPECTS(a.rows() == c.rows() && a.cols() == v.rows() && v.cols() == c.cols());
  // Both products are limited by reading A. So the second follows the first at once, while A may be in
  // cache.
  const Distributed<T> sums = partial_sums(c, faces.c);
  multiply_pieces(context.local, alpha, a, v, sums);
  const Magnitudes<T> abs_terms = abs_product_terms(a, w, faces);

  Magnitudes<T> abs_product = abs_terms.zeros_on(c.distribution);
  reduce(context, sums, c);
  reduce(context, abs_terms, abs_product);
  return abs_product;
}

}  // namespace catrsm::detail
