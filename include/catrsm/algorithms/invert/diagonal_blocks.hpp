#pragma once

#include <catrsm/algorithms/guard.hpp>
#include <catrsm/algorithms/invert/recursive.hpp>

// The paper's Diagonal-Inverter.

namespace catrsm::detail {

struct DiagonalPlan {
  BlocksOnLayers deal;
  InversionPlan inversion;
  Estimate cost;
};

template <class T>
struct InvertedBlocks {
  Batch<T> inverses;  ///< from the top, each on its layer
  double growth = 0;  ///< the worst of any, if it was measured
};

template <class T>
Batch<T> diagonal_blocks(const Distributed<T>& a, Index block) {
  Batch<T> blocks;
  for (const Range range : chop(a.rows(), block)) blocks.push_back(a.diagonal_block(range));
  return blocks;
}

/// Inverts A in place on its ranks, and returns this rank's share of the growth.
template <class T, class Engine>
double invert_and_measure(const Engine& engine, const InversionPlan& plan, const Distributed<T>& original,
                          const Distributed<T>& a) {
  if (!a.placement().has_me()) return 0;
  recursive_inverse<T>(engine, plan.levels, a);
  if constexpr (Guardable<Actual<T>>) {
    return growth_of(engine.net, original, a);
  } else {
    return infinity;
  }
}

/// Inverts all the diagonal blocks at once, each on a layer of its own.
template <class T, class Engine>
InvertedBlocks<T> invert_diagonal_blocks(const Engine& engine, const DiagonalPlan& plan, Index block,
                                         bool guarded, const Distributed<T>& a) {
  InvertedBlocks<T> result{deal(engine.net, diagonal_blocks(a, block), plan.deal.layers)};  // lines 4 to 9
  for (const Distributed<T>& mine : result.inverses) {                                      // lines 10 to 15
    if (!mine.placement().has_me()) continue;
    if (guarded) {
      const Distributed<T> original = copy_on(engine.net, mine, mine.distribution);
      result.growth = std::max(result.growth, invert_and_measure(engine, plan.inversion, original, mine));
    } else {
      recursive_inverse<T>(engine, plan.inversion.levels, mine);
    }
  }
  if (guarded) result.growth = engine.worst(result.growth, "the guard's verdict");
  return result;
}

inline Estimate diagonal_cost(const CostModel& model, const Partition& a, const BlocksOnLayers& deal,
                              Estimate each, bool guarded) {
  if (guarded) each = (each + growth_cost(model, deal.dealt)).holding(piece_bytes(model, deal.dealt));
  const Estimate verdict = model.send(guarded ? ceil_log2(a.sides().ranks()) : 0, 0);
  return (deal.cost + deal.blocks_a_layer * each + verdict).holding(deal.bytes);
}

}  // namespace catrsm::detail
