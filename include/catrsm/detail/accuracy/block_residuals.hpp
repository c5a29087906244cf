// The guard's test of a solve. Only the products with inverses can do worse than substitution, so it checks
// each block's equation Dᵢ·Xᵢ = Rᵢ: all at once, after the sweep, on the layers that inverted them.
#pragma once

#include <catrsm/butterfly.hpp>
#include <catrsm/detail/accuracy/block_rows.hpp>
#include <catrsm/detail/accuracy/check_result.hpp>
#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/core/infinity.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local_steps/deferred_product.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// What the guard found in a panel.
struct Finding {
  double growth = 0;
  Range failed{};  ///< from the first column that failed to the last

  void include(Index column, double its_growth) {
    growth = std::max(growth, its_growth);
    if (its_growth > passing_ratio)
      failed = {failed.empty() ? column : std::min(failed.begin, column), std::max(failed.end, column + 1)};
  }
};

enum class Tests { norms, norms_and_entries };

/// LAPACK's, in which ε is half of epsilon.
inline double lapack_ratio(double residual_norm, double x_norm, double a_norm) {
  if (residual_norm == 0) return 0;
  const double ratio = 2 * (residual_norm / x_norm) / a_norm;
  return ratio < infinity && x_norm < infinity ? ratio : infinity;
}

template <class T>
class BlockResiduals {
 public:
  /// Keeps copies of A's diagonal blocks, which are on their layers. `layout` gives each rank whole rows of
  /// one.
  template <class Context>
  BlockResiduals(const Context& context, const CubeLayout& layout, const Distributed<T>& a,
                 const Batch<T>& blocks)
      : a_(a) {
    for (const Distributed<T>& block : blocks) {
      const Distribution face = layout.face_of(block.distribution);
      const bool travels = block.rank_map().has_me() && !block.has_distribution(face);
      const Distributed<T> rows = travels ? replicate(context, block, face) : block.uninitialized_on(face);
      if (!travels) copy_local_overlap(block, rows);
      blocks_.push_back({rows, a.rows()});
      include_in_norm(rows);
    }
    if (a.local.empty()) return;
    const Index longest = a.distribution.cols.global(
        a.rank_map().my_col(), a.structure.kind == Structure::lower ? 0 : a.local.cols() - 1);
    include_in_norm(a.block_of_cols({longest, longest + 1}));
  }

  const Distributed<T>& block(std::size_t index) const { return blocks_[index].block(); }

  /// `rhs` is what the sweep multiplied by the inverses, to get `x`.
  template <class Context>
  Finding judge(const Context& context, Index column_block, const Distributed<T>& rhs,
                const Distributed<T>& x, Tests tests) const {
    Batch<T> rhs_rows;
    Batch<T> x_rows;
    Batch<T> residuals;
    Batch<T> answers;
    for (Index top = 0; const BlockRows<T>& rows : blocks_) {
      const Distribution& d = rows.block().distribution;
      const Faces faces =
          Faces::around(d, rhs.distribution.cols.distributed_over(d.rank_map.layers(), column_block));
      rhs_rows.push_back(rhs.block_of_rows({top, top + d.rows.size()}));
      x_rows.push_back(x.block_of_rows({top, top + d.rows.size()}));
      detail::fill(residuals.push_back(Distributed<T>::allocate(faces.c, MemoryOrder::by_columns)).local,
                   T(0));
      answers.push_back(Distributed<T>::allocate(faces.c, MemoryOrder::by_columns));
      top += d.rows.size();
    }
    detail::move(context, x_rows, answers);
    Lookahead products;
    for (std::size_t i = 0; i < blocks_.size(); ++i) {
      const Distribution& where = residuals[i].distribution;
      if (!where.rank_map.has_me()) continue;
      answers[i] =
          replicate(context, answers[i],
                    {{where.rows.distributed_over(1), where.cols}, where.rank_map.permuted(2, 1, 0)});
      defer_product(products, context.local, minus_one<T>(), block(i), answers[i], residuals[i]);
    }
    detail::move(context.during(products), rhs_rows, residuals, Combine::add);
    products.finish();

    Notes mine;
    for (std::size_t i = 0; i < blocks_.size(); ++i) judge_block(blocks_[i], residuals[i], answers[i], mine);
    if (tests == Tests::norms && mine.entries.growth < infinity) mine.entries = {};
    auto [finding, ratio] = agree(context, mine.entries, mine.ratio, x.cols());
    if constexpr (Guardable<T>) {
      if (ratio > passing_ratio && finding.failed.size() < x.cols())
        return agree(context, with_true_ratios(context, mine.norms, x.cols(), finding), 0, x.cols()).first;
    }
    return {std::max(finding.growth, ratio), finding.failed};
  }

 private:
  /// One rank's terms of a column's norms.
  struct Norms {
    Index column;
    double of_residual;
    double of_x;
  };

  struct Notes {
    Finding entries;
    List<Norms> norms;
    double ratio = 0;  ///< The greatest of any rank's is a bound on LAPACK's ratio, for every column.
  };

  template <class Context>
  static std::pair<Finding, double> agree(const Context& context, const Finding& mine, double my_ratio,
                                          Index columns) {
    const Range failed = mine.failed.empty() ? Range{columns, 0} : mine.failed;
    const auto [growth, ratio, minus_begin, end] =
        worst_of_all(context, mine.growth, my_ratio, -failed.begin, failed.end);
    return {{growth, {static_cast<Index>(-minus_begin), static_cast<Index>(end)}}, ratio};
  }

  void include_in_norm([[maybe_unused]] const Distributed<T>& part) {
    if constexpr (Guardable<T>) least_norm_ = std::max(least_norm_, heaviest(column_sums(part)));
  }

  void judge_block([[maybe_unused]] const BlockRows<T>& rows, [[maybe_unused]] const Distributed<T>& residual,
                   [[maybe_unused]] const Distributed<T>& x, [[maybe_unused]] Notes& notes) const {
    if constexpr (Guardable<T>) {
      const Distribution& where = residual.distribution;
      typename BlockRows<T>::Scratch scratch;
      for (Index col = 0; col < residual.local.cols(); ++col) {
        const Index j = where.cols.global(where.rank_map.my_col(), col);
        const auto [growth, residual_norm, x_norm] = rows.judge(
            residual.local.block_of_cols({col, col + 1}), x.local.block_of_cols({col, col + 1}), scratch);
        notes.entries.include(j, growth);
        const Norms& share = notes.norms.push_back({j, residual_norm, x_norm / where.rows.parts()});
        notes.ratio = std::max(notes.ratio, lapack_ratio(share.of_residual, share.of_x, least_norm_));
      }
    }
  }

  /// For when the bound does not do. It takes a pass over A, and a sum over all the ranks.
  template <class Context>
  Finding with_true_ratios(const Context& context, const List<Norms>& mine, Index columns,
                           Finding finding) const {
    std::vector<double> sums(2 * columns + a_.cols());
    for (const auto& [column, of_residual, of_x] : mine) {
      sums[2 * column] += of_residual;
      sums[2 * column + 1] += of_x;
    }
    const std::span<double> of_a = std::span(sums).subspan(2 * columns);
    for (Index col = 0; const double sum : column_sums(a_))
      of_a[a_.distribution.cols.global(a_.rank_map().my_col(), col++)] = sum;
    Butterfly{}.allreduce(context, context.everyone(), std::span(sums));
    const double norm = heaviest(of_a);
    for (Index j = 0; j < columns; ++j) finding.include(j, lapack_ratio(sums[2 * j], sums[2 * j + 1], norm));
    return finding;
  }

  Distributed<T> a_;
  List<BlockRows<T>> blocks_;
  double least_norm_ = 0;  ///< that A can have, by what this rank holds
};

}  // namespace catrsm::detail
