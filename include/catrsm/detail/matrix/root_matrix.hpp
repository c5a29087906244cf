#pragma once

// An Eigen matrix on the *root*, which is the rank at the grid's first row and column.
//
// Such a matrix is a block-cyclic matrix whose first block is the whole. So scattering and gathering are
// ordinary redistributions.

#include <catrsm/butterfly.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/core/working_precision.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/grid_context.hpp>
#include <catrsm/detail/matrix/operand_precision.hpp>
#include <catrsm/detail/movement/grid_groups.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>
#include <catrsm/layouts.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/redistribute.hpp>
#include <catrsm/triangle.hpp>

#include <Eigen/Core>

#include <array>
#include <limits>
#include <new>
#include <span>
#include <type_traits>

namespace catrsm::detail {

/// Returns whether this rank is the root of a grid.
template <class G>
bool is_root(const G& grid) {
  return grid.my_row() == 0 && grid.my_col() == 0;
}

/// The size of the root's matrix, which the other ranks cannot tell from their own.
struct RootSize {
  Index rows;
  Index cols;
};

/// Returns the size of the root's `a` on every rank of the grid. Collective over the grid. A rank outside the
/// grid gets the size of its own `a`.
template <class G, class Dense>
RootSize size_on_root(const G& grid, const Dense& a) {
  if (grid.my_row() < 0) return {a.rows(), a.cols()};
  // The other ranks contribute zeros, so the maximum is the root's size.
  std::array<Index, 2> contribution{0, 0};
  if (detail::is_root(grid)) contribution = {a.rows(), a.cols()};
  const Group everyone(Access::state(grid).sorted_ranks, grid.communicator().rank());
  const auto size = maximum(grid.communicator(), everyone, contribution, "scatter");
  return {size[0], size[1]};
}

/// Returns a view of the root's `a`, an Eigen::MatrixX, as a distributed matrix of which the other ranks hold
/// nothing. Their `a` is neither read nor written.
template <class Plain, class G>
auto view_on_root(const G& grid, RootSize size, Plain& a) {
  constexpr BlockCyclic one_block{.block_rows = std::numeric_limits<Index>::max()};
  // Eigen::MatrixX is stored by rows if the program defines EIGEN_DEFAULT_TO_ROW_MAJOR.
  if constexpr (Plain::IsRowMajor) {
    return catrsm::transpose(catrsm::view(grid, size.cols, size.rows, a.data(), size.cols, one_block));
  } else {
    return catrsm::view(grid, size.rows, size.cols, a.data(), size.rows, one_block);
  }
}

/// Copies the root's `a` into the view `to`. Collective over the grid, and throws as `redistribute` does.
/// Unless `a` is an Eigen::MatrixX, the root first evaluates it into one.
template <class Dense, class To>
void scatter_from_root(const Eigen::MatrixBase<Dense>& a, RootSize size, const To& to) {
  using Plain = Eigen::MatrixX<typename Dense::Scalar>;
  if constexpr (std::is_same_v<Dense, Plain>) {
    catrsm::redistribute(view_on_root(to.grid(), size, a.derived()), to);
  } else {
    Plain evaluated;
    if (detail::is_root(to.grid())) evaluated = a;
    scatter_from_root(evaluated, size, to);
  }
}

/// The ranks that get the whole of a gathered matrix.
enum class GatherOn { root, every_rank };

/// Does the work of `gather` and `gather_to_all`. Error messages begin with `call`.
template <class View>
Eigen::MatrixX<ValueOf<View>> gather_whole(const char* call, const View& a, GatherOn where) {
  Eigen::MatrixX<ValueOf<View>> whole;
  if (a.cols() == 1) {
    whole.resize(0, 1);
  } else if (a.rows() == 1) {
    whole.resize(1, 0);
  }

  Agreement agreement(call);
  Argument("the matrix", a).check(agreement);
  const bool needs_room = where == GatherOn::root ? detail::is_root(a.grid()) : a.grid().my_row() >= 0;
  try {
    if (needs_room) whole.resize(a.rows(), a.cols());
  } catch (const std::bad_alloc&) {
    agreement.ran_out_of_memory(text("a ", a.rows(), " x ", a.cols(), " matrix does not fit on one rank"));
  }
  if (!detail::settle(agreement, a.grid())) return whole;

  const PrecisionScope precision = agree_on_precision(std::array{Access::entries(a)}, a.grid());
  const std::span entries(whole.data(), whole.size());
  if constexpr (HasRunTimePrecision<ValueOf<View>>) {
    for (auto& entry : entries) replace_value(entry, widened(entry));
  }
  const auto target = detail::view_on_root(a.grid(), {a.rows(), a.cols()}, whole);
  detail::move_between_layouts(a.grid(), Access::entries(a), Access::entries(target));
  // The root is the first member of the grid's group.
  if (where == GatherOn::every_rank && !entries.empty())
    Butterfly{}.broadcast(a.grid().communicator(), whole_grid(Access::entries(a).rank_map()), 0, entries);
  return whole;
}

}  // namespace catrsm::detail
