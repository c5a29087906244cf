#pragma once

#include <catrsm/comm/agreement.hpp>
#include <catrsm/matrix/checks.hpp>
#include <catrsm/matrix/matrix_view.hpp>
#include <catrsm/movement/move.hpp>

namespace catrsm {

/// Copies `from` into `to`, which has its size, in any layout and on any grid of the same communicator.
/// Collective over the ranks of both grids; throws InvalidArgument on all of them.
template <DistributedMatrix From, WritableMatrix To>
  requires MatrixLike<From, To>
void redistribute(const From& from, To&& to) {
  const auto& source = from.view();
  const auto& target = to.view();
  detail::Agreement agreement("redistribute");
  detail::check_operand(agreement, "the source", source);
  detail::check_operand(agreement, "the target", target);
  detail::check_same_communicator(agreement, "the source", source.grid(), "the target", target.grid());
  detail::check_apart(agreement, "the source", source, "the target", target);
  agreement.require(source.rows() == target.rows() && source.cols() == target.cols(), "the source is ",
                    source.rows(), " x ", source.cols(), ", but the target is ", target.rows(), " x ",
                    target.cols());
  if (!detail::settle(agreement, target.grid(), source.grid())) return;
  detail::move(detail::network_of(target.grid(), detail::least_default_workspace),
               detail::Access::entries(source), detail::Access::entries(target));
}

}  // namespace catrsm
