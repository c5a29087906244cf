// The paper's Diagonal-Inverter: all the diagonal blocks at once, each on a layer of its own.
#pragma once

#include <catrsm/detail/algorithms/inverse_by_columns.hpp>
#include <catrsm/detail/algorithms/recursive_inverse.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/movement/blocks_to_layers.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/plans/inversion_plan.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// Lines 4 to 9. The blocks are from the top.
template <class T, class Context>
Batch<T> deal_diagonal_blocks(const Context& context, const Distributed<T>& a, Index block,
                              const BlocksOnLayers& plan) {
  Batch<T> blocks;
  for (const Range range : blocks_of(a.rows(), block)) blocks.push_back(a.diagonal_block(range));
  return distribute_to_layers(context, blocks, plan.layers);
}

/// Lines 10 to 15, for one block, of which its layer may have a `copy` already.
template <class T, class Context>
void invert_on_layer(const Context& context, const InversionPlan& plan, const Distributed<T>& block,
                     const Distributed<T>& copy) {
  if (plan.levels.empty() && !block.is_on_one_rank() &&
      copy.has_distribution(replicated_everywhere(block.distribution)))
    return invert_from_copy(context, copy, block);
  recursive_inverse<T>(context, plan.levels, block);
}

}  // namespace catrsm::detail
