#pragma once

// All that the programs under examples/ may use beyond the public interface, except what concerns files. That
// is in detail/interop/internals_for_examples.hpp. tests/layers.py holds the programs to the two lists.

#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/context/erased_kernels.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/core/wide_magnitude.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/plan_ranking.hpp>
#include <catrsm/detail/driver/step_runner.hpp>
#include <catrsm/detail/driver/trust.hpp>
#include <catrsm/detail/local/blas_triangle.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/narrow_product.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/detail/local/warm_up.hpp>
#include <catrsm/detail/matrix/default_layout.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/packed_kernels.hpp>

#include <array>
#include <vector>

namespace catrsm::detail::for_examples {

using detail::Action;
using detail::as_blas_triangle;
using detail::BlasScalar;
using detail::BlasTriangle;
using detail::default_layout;
using detail::ErasedKernels;
using detail::ErasedKernelsOf;
using detail::followed_by;
using detail::ImaginedSolve;
using detail::LocalMatrix;
using detail::max_or_nan;
using detail::maximum;
using detail::MayTrust;
using detail::multiply_add_if_narrow;
using detail::NoPlanFits;
using detail::packed_kernels_are_tuned;
using detail::physical_memory;
using detail::rank_plans;
using detail::Ranking;
using detail::Reach;
using detail::Structure;
using detail::text;
using detail::warm_up;

/// Which ranks a call needs.
struct Participants {
  Reach reach;
  std::vector<int> line{};  ///< For `Reach::one_line`, these are its ranks in increasing order.
};

/// Returns the ranks that a call with this α and these views needs, if its arguments are trusted
/// (trust.hpp).
template <class T, class... Views>
Participants participants_in(const T& alpha, const Views&... views) {
  if (allows_quick_return(alpha)) return {Reach::each_alone};
  const std::array operands{Access::entries(views)...};
  const Reach reach = reach_of(operands);
  if (reach != Reach::one_line) return {reach};
  return {reach, narrowed_to_holders(operands).value_or(operands).front().rank_map().sorted_ranks()};
}

}  // namespace catrsm::detail::for_examples
