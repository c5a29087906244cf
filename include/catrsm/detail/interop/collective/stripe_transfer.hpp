#pragma once

// Moves a distributed matrix from or to a file, a round of stripes at a time. See stripes.hpp.
//
// Both functions are collective over the grid. If the reading or writing of a stripe throws FileError on any
// rank, every rank throws it before the next round.

#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/interop/collective/file_team.hpp>
#include <catrsm/detail/interop/collective/stripes.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/matrix/grid_context.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/index.hpp>

#include <functional>
#include <optional>
#include <span>

namespace catrsm::detail {

/// Fills an array with the entries of a stripe, by columns.
template <class T>
using ReadStripe = std::function<void(const Stripe&, std::span<T>)>;

/// Stores the entries of a stripe, which are given by columns.
template <class T>
using WriteStripe = std::function<void(const Stripe&, std::span<const T>)>;

/// Room for this rank's stripe in any round.
template <class T>
class StripeBuffer {
 public:
  /// Throws OutOfMemory on every rank if one of them cannot allocate it.
  template <class Comm>
  StripeBuffer(const FileTeam<Comm>& team, const Stripes& stripes) {
    team.each_runs([&] { data_ = buffer_.emplace(stripes.largest_stripe()).data(); });
  }

  /// Returns the stripes of a round as a matrix, of which this rank's piece is in this buffer.
  Distributed<T> holding(const Round& round) const {
    return {round.stripes,
            LocalMatrix<T>::dense(data_, round.stripes.local_rows(), round.stripes.local_cols())};
  }

 private:
  std::optional<Buffer<T>> buffer_;
  T* data_ = nullptr;
};

/// Overwrites `target` with the stripes that `read` gives.
template <class T, class G>
void scatter_stripes(const G& grid, const Stripes& stripes, const ReadStripe<T>& read,
                     const Distributed<T>& target) {
  const FileTeam team(grid);
  const StripeBuffer<T> buffer(team, stripes);
  for (Index number = 0; number < stripes.round_count(); ++number) {
    const Round round = stripes.round(number);
    const Distributed<T> in_stripes = buffer.holding(round);
    team.each_runs([&] {
      if (round.mine.size() > 0) read(round.mine, in_stripes.local.span());
    });
    move_between_layouts(grid, in_stripes, target.block(round.rows, round.cols));
  }
}

/// Sets the entries of a stripe that a triangle does not store: to 1 on a unit diagonal, and to 0 elsewhere.
/// It may overwrite the others.
template <class T>
void fill_around_triangle(Structure triangle, const Stripe& stripe, const LocalMatrix<T>& entries) {
  detail::fill(entries, T(0));
  if (!triangle.unit) return;
  const Range diagonal = intersection(stripe.rows, stripe.cols);
  for (Index i = diagonal.begin; i < diagonal.end; ++i)
    entries(i - stripe.rows.begin, i - stripe.cols.begin) = T(1);
}

/// Passes the stripes of `source` to `write`. A triangle is written out in full.
template <class T, class G>
void gather_stripes(const G& grid, const Stripes& stripes, const Distributed<T>& source,
                    const WriteStripe<T>& write) {
  const FileTeam team(grid);
  const StripeBuffer<T> buffer(team, stripes);
  for (Index number = 0; number < stripes.round_count(); ++number) {
    const Round round = stripes.round(number);
    const Distributed<T> in_stripes = buffer.holding(round);
    if (source.structure.kind != Structure::full)
      fill_around_triangle(source.structure, round.mine, in_stripes.local);
    move_between_layouts(grid, source.block(round.rows, round.cols), in_stripes);
    team.each_runs([&] {
      if (round.mine.size() > 0) write(round.mine, in_stripes.local.span());
    });
  }
}

}  // namespace catrsm::detail
