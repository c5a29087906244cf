#pragma once

// The entries that two pieces of one matrix have in common, found by runs of indices.

#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Consecutive indices, and where this rank's piece and the other one store the first of them.
struct Run {
  Index global;
  Index here;
  Index there;
  Index length;
};
using Runs = List<Run>;

/// Calls `visit(other_part, run)` for all that `part` holds, in order.
template <class Visit>
void for_each_run(const IndexDistribution& axis, int part, const IndexDistribution& other, Visit visit) {
  const Index count = axis.count(part);
  for (Index here = 0; here < count;) {
    Index i = axis.global(part, here);
    for (const Index end = axis.run_end(i); i < end;) {
      const int other_part = other.owner(i);
      const Index length = std::min(end, other.run_end(i)) - i;
      visit(other_part, Run{i, here, other.count(other_part, i), length});
      i += length;
      here += length;
    }
  }
}

inline Runs common_runs(const IndexDistribution& axis, int part, const IndexDistribution& other,
                        int other_part) {
  Runs runs;
  for_each_run(axis, part, other, [&](int found, const Run& run) {
    if (found == other_part) runs.push_back(run);
  });
  return runs;
}

inline Index length_of(const Runs& runs) {
  Index total = 0;
  for (const Run& run : runs) total += run.length;
  return total;
}

/// Whether runs must be next to each other in this rank's piece only, or in the other piece too, to be
/// joined.
enum class Contiguous { here, here_and_there };

/// Some rows by some columns, as far as they lie in a shape.
struct Patch {
  const Runs* rows;
  const Runs* cols;
  Structure structure;

  Patch transposed() const { return {cols, rows, structure.transposed()}; }

  /// Calls `visit(rows, col)` with each stretch of one column, column by column. Both are runs. In a full
  /// shape, runs that touch `here`, and `there` too if that matters, are taken as one.
  template <class Visit>
  void for_each_stretch(Contiguous contiguous, Visit visit) const {
    Runs joined;
    for (const Run& run : *rows) {
      const bool touches =
          structure.kind == Structure::full && !joined.empty() &&
          run.here == joined.back().here + joined.back().length &&
          (contiguous == Contiguous::here || run.there == joined.back().there + joined.back().length);
      if (touches) {
        joined.back().length += run.length;
      } else {
        joined.push_back(run);
      }
    }
    for (const Run& run : *cols) {
      for (Index step = 0; step < run.length; ++step) {
        const Run col{run.global + step, run.here + step, run.there + step, 1};
        for (const Run& all : joined) {
          const Range kept = structure.stored(col.global, {all.global, all.global + all.length});
          const Index skipped = kept.begin - all.global;
          if (!kept.empty())
            visit(Run{kept.begin, all.here + skipped, all.there + skipped, kept.size()}, col);
        }
      }
    }
  }

  Index size() const {
    if (structure.kind == Structure::full) return length_of(*rows) * length_of(*cols);
    if (structure.kind == Structure::lower) return transposed().size();
    // In an upper triangle each column stores the rows of the one before it, and then some.
    Index total = 0;
    Index above = 0;
    auto row = rows->begin();
    for (const Run& run : *cols) {
      for (Index col = run.global; col < run.global + run.length; ++col) {
        const auto stored = [&] {
          return structure.stored(col, {row->global, row->global + row->length}).size();
        };
        for (; row != rows->end() && stored() == row->length; ++row) above += row->length;
        total += above + (row == rows->end() ? 0 : stored());
      }
    }
    return total;
  }
};

}  // namespace catrsm::detail
