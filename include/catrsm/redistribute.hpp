#pragma once

// Copies a distributed matrix into another layout or onto another grid, as ScaLAPACK's PxGEMR2D does.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/grid_context.hpp>
#include <catrsm/detail/matrix/operand_precision.hpp>
#include <catrsm/matrix_view.hpp>

#include <array>

namespace catrsm {

/// Copies the entries of `from` into `to`, which must have the same size. The two may have any layouts, and
/// may be on any two grids of one communicator. Pass `transpose(A)` or `adjoint(A)` as `from` to copy that.
///
/// Collective over the ranks of both grids. Throws InvalidArgument on all of them if the sizes or the
/// communicators differ, if a view is invalid, or if the two matrices overlap in memory.
template <DistributedMatrix From, WritableMatrix To>
  requires MatrixLike<From, To>
void redistribute(const From& from, To&& to) {
  const auto& from_view = from.view();
  const auto& to_view = to.view();
  const detail::Argument source("the source", from_view);
  const detail::Argument target("the target", to_view);

  detail::Agreement agreement("redistribute");
  target.check(agreement);
  source.check_as_input_for(target, agreement, detail::InputGrid::any_of_the_communicator);
  const bool same_size = from_view.rows() == to_view.rows() && from_view.cols() == to_view.cols();
  agreement.require(same_size, "the source is ", from_view.rows(), " x ", from_view.cols(),
                    ", but the target is ", to_view.rows(), " x ", to_view.cols());
  const bool takes_part = detail::settle(agreement, target.grid, {std::array{&source.grid}});
  if (!takes_part) return;

  const detail::PrecisionScope precision = detail::agree_on_precision(
      std::array{source.entries, target.entries}, target.grid, {std::array{&source.grid}});
  detail::widen_output(target.entries);
  detail::move_between_layouts(target.grid, source.entries, target.entries);
}

}  // namespace catrsm
