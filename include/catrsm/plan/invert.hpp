#pragma once

#include <catrsm/core/cost_model.hpp>
#include <catrsm/distribution/candidates.hpp>
#include <catrsm/distribution/faces.hpp>
#include <catrsm/plan/multiply.hpp>

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <vector>

namespace catrsm::detail {

/// Layers for `blocks` diagonal blocks like `block`, as the layers of a cube. Layers that coarsen the grid
/// get their blocks in a small all-to-all, so they are worth leaving a few idle.
[[gnu::cold]] inline CubeLayout layers_for(const Partition& block, Index blocks) {
  const Sides grid = block.sides();
  const int wanted = static_cast<int>(std::min<Index>(blocks, grid.ranks()));
  const Sides even = squarest(grid.ranks() / wanted);
  Cube layers{even.rows, even.cols, wanted};
  const auto rating = [](const Cube& cube) {
    return std::pair{cube.layers, std::abs(cube.rows - cube.inner)};
  };
  for (const Cube& cube : cubes_for(grid)) {
    if (!coarsens(cube, grid) || cube.layers < wanted || 2 * cube.layers > 3 * wanted) continue;
    if (!coarsens(layers, grid) || rating(cube) < rating(layers)) layers = cube;
  }
  const auto reaches_all = [](const Axis& axis, int parts) {
    return axis.regular() && (parts == 1 || axis.block() * parts <= axis.size());
  };
  const bool keeps_blocks = reaches_all(block.rows, layers.rows) && reaches_all(block.cols, layers.inner);
  return {layers, keeps_blocks ? 0 : fine_block(block.rows.size(), std::max(layers.rows, layers.inner))};
}

/// A's diagonal blocks of `size` rows, dealt round the layers.
struct BlocksOnLayers {
  [[gnu::cold]] BlocksOnLayers(const CostModel& model, const Partition& a, Index size)
      : blocks(ceil_div(a.rows.size(), size)), layers(layers_for(corner(a, size, size), blocks)) {
    const Partition block = corner(a, size, size);
    dealt = layers.of_a(block);
    blocks_a_layer = Amount(ceil_div(blocks, layers.cube.layers));
    bytes = blocks_a_layer * model.bytes(dealt);
    const Amount on_grid =
        std::min(Amount(blocks) * entries(block), Amount(a.rows.most()) * Amount(block.cols.most()));
    const Amount blocks_held =
        std::min(Amount(blocks), Amount(ceil_div(a.rows.most(), block.rows.most()) + 1));
    const Amount partners =
        std::max(std::min(blocks_held, Amount(layers.cube.layers)) * fan(block, dealt), fan(dealt, block));
    cost = model.move(partners, on_grid, blocks_a_layer * entries(dealt), triangle_fill(block),
                      {a.sides().ranks(), coarsens(layers.cube, a.sides()) && layers.block == 0});
  }

  Index blocks;
  CubeLayout layers;
  Partition dealt;            ///< one block on its layer
  Amount blocks_a_layer = 0;  ///< the blocks that a layer gets
  Amount bytes = 0;           ///< that those take on a rank
  Estimate cost;              ///< of dealing them, or of collecting them
};

/// One halving of a recursive inversion.
struct InversionLevel {
  CubeLayout layers;
  ProductPlan by_first;   ///< Yᵀ = X₁₁ᵀ·L₂₁ᵀ
  ProductPlan by_second;  ///< X₂₁ = −X₂₂·Y
};

struct InversionPlan {
  std::vector<InversionLevel> levels;  ///< from the top; below the last, every rank inverts the whole block
  Index base = 0;                      ///< the rows of that block
  Estimate cost;
};

/// The fastest plan within `budget` bytes, or else the leanest. `cube` is for the top level's products.
[[gnu::cold]] inline InversionPlan plan_inversion(const CostModel& model, const Partition& a, Amount budget,
                                                  Index chosen_base, const std::optional<Cube>& cube = {}) {
  const Index size = a.rows.size();
  const int ranks = a.sides().ranks();
  InversionPlan whole{{}, size, model.local_inverse(Amount(size))};
  if (ranks == 1) return whole;
  whole.cost += model.replicate(a, CubeLayout{}.of_a(a), ranks, {ranks}, true, 0.5);
  if (size <= std::max<Index>(1, chosen_base)) return whole;
  const bool must_halve = chosen_base > 0 || cube;
  const Amount halving_at_least = model.send(2 * ceil_log2(ranks) + 2, 0).seconds;
  if (!must_halve && whole.cost.bytes <= budget && model.time(whole.cost) <= halving_at_least) return whole;

  const Index half = ceil_div(size, 2);
  const BlocksOnLayers deal(model, a, half);
  InversionPlan plan = plan_inversion(model, deal.dealt, budget - deal.bytes, chosen_base);
  const Partition quarter = corner(a, half, half);
  const Amount y_bytes = model.bytes(quarter);
  const auto product = [&](const Partition& m) {
    return plan_product(model, {m, {m}, {m}, true}, budget - y_bytes, cube);
  };
  const InversionLevel level{deal.layers, product(quarter.transposed()), product(quarter)};
  plan.levels.insert(plan.levels.begin(), level);
  plan.cost = (2 * deal.cost + plan.cost).holding(deal.bytes) +
              (level.by_first.cost + level.by_second.cost).holding(y_bytes);
  return must_halve || model.prefers(plan.cost, whole.cost, budget) ? plan : whole;
}

/// Measuring the growth of one block on its layer. The copy of the block is not included.
inline Estimate growth_cost(const CostModel& model, const Partition& block) {
  const Sides layer = block.sides();
  const Amount length = Amount(std::max(block.rows.most(), block.cols.most())) * word_bytes;
  const Amount passes = layer.ranks() == 1 ? 0 : 3 * ceil_log2(layer.cols) + 2 * ceil_log2(layer.rows) + 2;
  constexpr Amount most_vectors = 8;
  return (model.send(passes, layer.ranks() == 1 ? 0 : 5 * length / model.entry_bytes) +
          model.copy(4 * triangle_fill(block) * entries(block)))
      .holding(most_vectors * length);
}

}  // namespace catrsm::detail
