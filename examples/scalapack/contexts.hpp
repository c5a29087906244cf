#pragma once

#include <catrsm/interop/scalapack.hpp>
#include <catrsm/plan/options.hpp>

namespace catrsm::drop_in {

/// What is kept for a BLACS context.
struct Context {
  Grid<Mpi> grid;
  Options options;  ///< from the environment of the grid's first rank, so that all plan alike
};

/// Collective over the grid the first time. The result lives until the grid exits, or MPI ends.
const Context& context_of(int context, const detail::BlacsPlace& place);

}  // namespace catrsm::drop_in
