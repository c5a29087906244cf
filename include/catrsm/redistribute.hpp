#pragma once

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/matrix/checks.hpp>
#include <catrsm/detail/matrix/grid_context.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/matrix_view.hpp>

#include <array>

namespace catrsm {

/// Copies `from` into `to`, which has its size, in any layout and on any grid of the same communicator.
/// Collective over the ranks of both grids; throws InvalidArgument on all of them.
template <DistributedMatrix From, WritableMatrix To>
  requires MatrixLike<From, To>
void redistribute(const From& from, To&& to) {
  const auto& from_view = from.view();
  const auto& to_view = to.view();
  const detail::Argument source("the source", from_view);
  const detail::Argument target("the target", to_view);
  detail::Agreement agreement("redistribute");
  target.check(agreement);
  source.check_as_input_for(target, agreement, false);
  agreement.require(from_view.rows() == to_view.rows() && from_view.cols() == to_view.cols(),
                    "the source is ", from_view.rows(), " x ", from_view.cols(), ", but the target is ",
                    to_view.rows(), " x ", to_view.cols());
  if (detail::settle(agreement, target.grid, {std::array{&source.grid}}))
    detail::move(detail::context_of(target.grid, detail::least_default_workspace), source.entries,
                 target.entries);
}

}  // namespace catrsm
