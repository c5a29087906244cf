// The paper's Diagonal-Inverter: all the diagonal blocks at once, each on a layer of its own.
#pragma once

#include <catrsm/algorithms/invert/recursive.hpp>

namespace catrsm::detail {

/// Lines 4 to 9. The blocks are from the top.
template <class T, class Net>
Batch<T> deal_diagonal_blocks(const Net& net, const Distributed<T>& a, Index block,
                              const BlocksOnLayers& plan) {
  Batch<T> blocks;
  for (const Range range : chop(a.rows(), block)) blocks.push_back(a.diagonal_block(range));
  return deal(net, blocks, plan.layers);
}

/// Lines 10 to 15, for one block, of which its layer may have a `copy` already.
template <class T, class Engine>
void invert_on_layer(const Engine& engine, const InversionPlan& plan, const Distributed<T>& block,
                     const Distributed<T>& copy) {
  if (plan.levels.empty() && !block.is_on_one_rank() && copy.lies_on(everywhere(block.distribution)))
    return invert_from_copy(engine, copy, block);
  recursive_inverse<T>(engine, plan.levels, block);
}

}  // namespace catrsm::detail
