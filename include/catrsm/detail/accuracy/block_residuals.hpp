#pragma once

// The guard's test of an iterative solve.
//
// All the products of It-Inv-TRSM are substitution's own, in another order, except those with the inverses
// of the diagonal blocks. Only these can lose accuracy. So the guard checks each block's own equation
// Dᵢ·Xᵢ = Bᵢ, where Dᵢ is the diagonal block, and Bᵢ is what the solve multiplied by its inverse. Let
// R = B − D·X over all the blocks, and let ε be the unit roundoff. Each column r of R, with its column x of
// X, must pass two tests:
//
//   - in every entry, |r| ≤ τ·ε·|D|·|x|, with the tolerance τ of block_rows.hpp;
//   - in the norm, LAPACK's ratio ‖r‖₁ / (‖L‖₁·‖x‖₁·ε) ≤ `passing_ratio`.
//
// All the blocks are checked at once, after the sweep, on the layers that inverted them. That takes two
// moves, an allgather of each Xᵢ within its layer, and one vote, which is a maximum over all the ranks. The
// vote is on a bound on LAPACK's ratio. Only if that is too large do a sum and a second vote follow.

#include <catrsm/butterfly.hpp>
#include <catrsm/detail/accuracy/block_rows.hpp>
#include <catrsm/detail/accuracy/check_result.hpp>
#include <catrsm/detail/accuracy/column_sums.hpp>
#include <catrsm/detail/algorithms/iterative_trsm.hpp>
#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/infinity.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local_steps/deferred_product.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <span>
#include <vector>

namespace catrsm::detail {

/// What the guard found in a panel of columns.
struct PanelCheck {
  double residual_ratio = 0;  ///< This is that of the worst column.
  Range failed{};             ///< This runs from the first column that failed to the last, or is empty.

  void include(Index column, double its_ratio) {
    residual_ratio = std::max(residual_ratio, its_ratio);
    if (!(its_ratio > passing_ratio)) return;
    const Index first = failed.empty() ? column : std::min(failed.begin, column);
    failed = {first, std::max(failed.end, column + 1)};
  }
};

/// Which of the two tests an answer must pass. An answer that overflow, underflow or a NaN keeps from being
/// judged fails either way.
enum class ResidualTests { norms, norms_and_entries };

/// Returns LAPACK's ratio ‖r‖₁ / (‖L‖₁·‖x‖₁·ε), or infinity if that cannot be told. The residual's norm is
/// given in units of the machine epsilon, which is 2·ε.
inline double lapack_ratio(double residual_norm, double x_norm, double L_norm) {
  if (residual_norm == 0) return 0;
  const double ratio = 2 * (residual_norm / x_norm) / L_norm;
  return ratio < infinity && x_norm < infinity ? ratio : infinity;
}

/// Keeps a copy of each diagonal block of L, and tests any number of solved panels with them.
template <class T>
class BlockResiduals {
 public:
  /// Copies the diagonal `blocks` of L, which are on their layers and are about to be inverted in place.
  /// `layout` gives each rank of a layer whole rows of its block.
  template <class Context>
  BlockResiduals(const Context& context, const CubeLayout& layout, const Distributed<T>& L,
                 const Batch<T>& blocks)
      : L_(L) {
    for (const Distributed<T>& block : blocks) {
      const Distribution face = layout.face_of(block.distribution);
      const bool must_move = block.rank_map().has_me() && !block.has_distribution(face);
      const Distributed<T> copy = must_move ? replicate(context, block, face) : block.uninitialized_on(face);
      if (!must_move) copy_local_overlap(block, copy);
      blocks_.push_back({copy, L.rows()});
      raise_norm_bound(copy);
    }
    if (L.local.empty()) return;
    // The longest of this rank's columns costs little to read, and often has nearly the greatest sum.
    const Index local_col = L.structure.kind == Structure::lower ? 0 : L.local.cols() - 1;
    const Index longest = L.distribution.cols.global(L.rank_map().my_col(), local_col);
    raise_norm_bound(L.block_of_cols({longest, longest + 1}));
  }

  /// Returns the copies of the diagonal blocks.
  Batch<T> copies() const {
    Batch<T> all;
    for (const BlockRows<T>& rows : blocks_) all.push_back(rows.block());
    return all;
  }

  /// Tests a panel. All the ranks of the call take part, and all get the same result. Each layer distributes
  /// the columns in blocks of `column_block`.
  template <class Context>
  PanelCheck check(const Context& context, Index column_block, const SolvedPanel<T>& solved,
                   ResidualTests tests) const {
    const Index columns = solved.X.cols();
    const Residuals found = compute_residuals(context, column_block, solved);
    LocalResults mine = test_my_rows(found);
    if (tests == ResidualTests::norms && mine.of_entries.residual_ratio < infinity) mine.of_entries = {};

    const Vote all = vote(context, mine.of_entries, mine.bound_on_lapack_ratio, columns);
    if constexpr (Guardable<T>) {
      // If the bound is too large, only the true ratios can tell which of the other columns pass.
      if (all.bound_on_lapack_ratio > passing_ratio && all.check.failed.size() < columns)
        return vote(context, with_true_ratios(context, mine.norms, columns, all.check), 0, columns).check;
    }
    return {std::max(all.check.residual_ratio, all.bound_on_lapack_ratio), all.check.failed};
  }

 private:
  /// For each block, the residual in this rank's rows, and all the rows of the answer, for its own columns.
  struct Residuals {
    Batch<T> R;
    Batch<T> X;
  };

  /// One rank's terms of ‖r‖₁ and ‖x‖₁, for one column in one block.
  struct NormTerms {
    Index column;
    double of_residual;
    double of_x;
  };

  struct LocalResults {
    PanelCheck of_entries;
    List<NormTerms> norms;
    /// This is the greatest ratio of any of the `norms`. A quotient of two sums is at most the greatest
    /// quotient of their terms. So its maximum over the ranks bounds LAPACK's ratio of every column.
    double bound_on_lapack_ratio = 0;
  };

  /// What all the ranks have found.
  struct Vote {
    PanelCheck check;
    double bound_on_lapack_ratio;
  };

  /// Computes Rᵢ = Bᵢ − Dᵢ·Xᵢ for each block, on its layer.
  template <class Context>
  Residuals compute_residuals(const Context& context, Index column_block,
                              const SolvedPanel<T>& solved) const {
    CATRSM_EXPECTS(solved.X.rows() == L_.rows() && solved.B.rows() == L_.rows());
    Batch<T> B_on_cube;
    Batch<T> X_on_cube;
    Residuals found;
    Range S;
    for (const BlockRows<T>& rows : blocks_) {
      const Distribution& D = rows.block().distribution;
      S = {S.end, S.end + D.rows.size()};
      B_on_cube.push_back(solved.B.block_of_rows(S));
      X_on_cube.push_back(solved.X.block_of_rows(S));
      const Distribution on_layer =
          Faces::around(D, solved.B.distribution.cols.distributed_over(D.rank_map.layers(), column_block)).c;
      found.R.push_back(Distributed<T>::zeros(on_layer, MemoryOrder::by_columns));
      found.X.push_back(Distributed<T>::allocate(on_layer, MemoryOrder::by_columns));
    }

    detail::move(context, X_on_cube, found.X);
    Lookahead products;
    for (std::size_t i = 0; i < blocks_.size(); ++i) {
      const Distribution& where = found.R[i].distribution;
      if (!where.rank_map.has_me()) continue;
      const Distribution all_rows{{where.rows.distributed_over(1), where.cols},
                                  where.rank_map.permuted(CubeSide::z, CubeSide::y, CubeSide::x)};
      found.X[i] = replicate(context, found.X[i], all_rows);
      defer_product(products, context.local, minus_one<T>(), blocks_[i].block(), found.X[i], found.R[i]);
    }
    detail::move(context.during(products), B_on_cube, found.R, Combine::add);
    products.finish();
    return found;
  }

  /// Tests this rank's rows of every block. A dry run has no entries, and finds nothing.
  LocalResults test_my_rows([[maybe_unused]] const Residuals& found) const {
    LocalResults results;
    if constexpr (Guardable<T>) {
      for (std::size_t i = 0; i < blocks_.size(); ++i) {
        const Distribution& where = found.R[i].distribution;
        typename BlockRows<T>::Scratch scratch;
        for (Index col = 0; col < found.R[i].local.cols(); ++col) {
          const Index j = where.cols.global(where.rank_map.my_col(), col);
          const auto [entry_ratio, residual_norm, x_norm] =
              blocks_[i].judge(found.R[i].local.block_of_cols({col, col + 1}),
                               found.X[i].local.block_of_cols({col, col + 1}), scratch);
          results.of_entries.include(j, entry_ratio);
          // Each of the ranks that share the block's rows has all of x, and counts an equal part of its norm.
          const NormTerms terms{j, residual_norm, x_norm / where.rows.parts()};
          results.norms.push_back(terms);
          results.bound_on_lapack_ratio = std::max(results.bound_on_lapack_ratio,
                                                   lapack_ratio(terms.of_residual, terms.of_x, norm_bound_));
        }
      }
    }
    return results;
  }

  /// Combines what the ranks have found in a panel of this many columns, by one maximum over all of them.
  template <class Context>
  static Vote vote(const Context& context, const PanelCheck& mine, double my_bound, Index columns) {
    // The rank with the earliest failure has the most columns from its first failure on.
    const Index columns_from_first_failure = mine.failed.empty() ? 0 : columns - mine.failed.begin;
    const Index end_of_failures = mine.failed.empty() ? 0 : mine.failed.end;
    const auto [ratio, bound, most_from_first_failure, last_end] =
        worst_of_all(context, mine.residual_ratio, my_bound, columns_from_first_failure, end_of_failures);
    const Range failed{columns - static_cast<Index>(most_from_first_failure), static_cast<Index>(last_end)};
    return {{ratio, failed}, bound};
  }

  /// Adds LAPACK's true ratio of every column to a result. That takes a pass over L, and a sum over all the
  /// ranks.
  template <class Context>
  PanelCheck with_true_ratios(const Context& context, const List<NormTerms>& my_terms, Index columns,
                              PanelCheck result) const {
    // One array has ‖r‖₁ and ‖x‖₁ of each column of the panel, and then the sum of each column of |L|.
    std::vector<double> sums(2 * columns + L_.cols());
    const auto residual_norm = [&](Index j) -> double& { return sums[2 * j]; };
    const auto x_norm = [&](Index j) -> double& { return sums[2 * j + 1]; };
    const std::span<double> sums_of_L = std::span(sums).subspan(2 * columns);
    for (const NormTerms& terms : my_terms) {
      residual_norm(terms.column) += terms.of_residual;
      x_norm(terms.column) += terms.of_x;
    }
    const std::vector<double> my_sums = column_sums(L_);
    for (Index col = 0; col < std::ssize(my_sums); ++col)
      sums_of_L[L_.distribution.cols.global(L_.rank_map().my_col(), col)] = my_sums[col];

    Butterfly{}.allreduce(context, context.everyone(), std::span(sums));
    const double L_norm = greatest_column_sum(sums_of_L);
    for (Index j = 0; j < columns; ++j) result.include(j, lapack_ratio(residual_norm(j), x_norm(j), L_norm));
    return result;
  }

  void raise_norm_bound([[maybe_unused]] const Distributed<T>& part_of_L) {
    if constexpr (Guardable<T>)
      norm_bound_ = std::max(norm_bound_, greatest_column_sum(column_sums(part_of_L)));
  }

  Distributed<T> L_;
  List<BlockRows<T>> blocks_;
  double norm_bound_ = 0;  ///< This is a lower bound on ‖L‖₁, from entries that this rank holds.
};

}  // namespace catrsm::detail
