#pragma once

// The paper's Diagonal-Inverter, which inverts all the diagonal blocks Lᵢᵢ of a triangle at the same time.
//
// L starts on the caller's 2D grid. That grid is cut into layers, which are the paper's subgrids. The
// blocks take the layers in turn, so that each block is inverted by a few ranks that wait for no others.
// The inverses end on the cube of It-Inv-TRSM, where rank (x, y, z) holds Lᵢᵢ⁻¹[y, x] for every i. That
// cube is chosen separately, and its layers need not be these.
//
// These are the steps, with the paper's line numbers:
//
//     1–3     choose the layers                            the planner has done that
//     4–9     move block i to layer i mod (layers)         one move
//     10–15   on all the layers at once:
//                 Lᵢᵢ⁻¹ := RecTriInv(Lᵢᵢ)
//     16–17   give rank (x, y, z) all the Lᵢᵢ⁻¹[y, x]      one move, and an allgather along z
//
// The paper scatters L from one face of the cube, and gathers the inverses back there. Here L is spread
// over all the ranks from the start. The inverses go straight to where It-Inv-TRSM multiplies by them: the
// piece [y, x], and not [x, y], goes to the ranks (x, y, ∘).

#include <catrsm/detail/algorithms/inverse_by_columns.hpp>
#include <catrsm/detail/algorithms/recursive_inverse.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/movement/blocks_to_layers.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/plans/inversion_plan.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>

#include <cstddef>

namespace catrsm::detail {

/// Lines 4 to 9. Returns a copy of each diagonal block on its layer, from the top block down.
template <class T, class Context>
Batch<T> move_diagonal_blocks_to_layers(const Context& context, const IterativePlan& plan,
                                        const Distributed<T>& L) {
  CATRSM_EXPECTS(L.rows() == L.cols() && !L.empty());
  Batch<T> blocks;
  for (const Range S : blocks_of(L.rows(), plan.block)) blocks.push_back(L.diagonal_block(S));
  return distribute_to_layers(context, blocks, plan.diagonal.layers);
}

/// Lines 10 to 15. Inverts each of the `blocks` in place, on its own layer.
///
/// If the plan does not halve the blocks, RecTriInv starts by allgathering each block on its layer. The guard
/// has made copies of the blocks already, and passes them as `copies`. If every rank of the layer has the
/// whole of a copy, that allgather is skipped. A caller that has no copies passes `blocks` again.
template <class T, class Context>
void invert_on_layers(const Context& context, const InversionPlan& plan, const Batch<T>& blocks,
                      const Batch<T>& copies) {
  CATRSM_EXPECTS(blocks.size() == copies.size());
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    const Distributed<T>& block = blocks[i];
    if (!block.rank_map().has_me()) continue;
    const bool copy_will_do = plan.levels.empty() && !block.is_on_one_rank() &&
                              copies[i].has_distribution(replicated_everywhere(block.distribution));
    if (copy_will_do) {
      invert_from_copy(context, copies[i], block);
    } else {
      recursive_inverse<T>(context, plan.levels, block);
    }
  }
}

/// Lines 16 and 17. Returns the inverses, of which rank (x, y, z) of the plan's cube then holds Lᵢᵢ⁻¹[y, x].
template <class T, class Context>
Batch<T> replicate_inverses(const Context& context, const IterativePlan& plan, const Distribution& of_L,
                            const Batch<T>& inverses) {
  const Distribution transposed_face = plan.layout.face_of(of_L).transposed();
  List<Distribution> faces;
  for (const Range S : blocks_of(of_L.rows.size(), plan.block)) faces.push_back(transposed_face.block(S, S));
  return replicate(context, inverses, faces);
}

/// Returns the inverses of L's diagonal blocks, from the top block down. L is left as it is.
template <class T, class Context>
Batch<T> diagonal_inverter(const Context& context, const IterativePlan& plan, const Distributed<T>& L) {
  const Batch<T> blocks = move_diagonal_blocks_to_layers(context, plan, L);  // lines 4 to 9
  invert_on_layers(context, plan.diagonal.inversion, blocks, blocks);        // lines 10 to 15
  return replicate_inverses(context, plan, L.distribution, blocks);          // lines 16 and 17
}

}  // namespace catrsm::detail
