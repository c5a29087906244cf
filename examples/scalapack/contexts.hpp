#pragma once

#include <catrsm/algorithms/options.hpp>
#include <catrsm/interop/scalapack.hpp>

#include <optional>

namespace catrsm::drop_in {

/// The ranks that carry out a call, and how.
struct Team {
  Grid<Mpi> grid;
  Options options;
};

/// What is kept for a BLACS context.
class Context {
 public:
  Context(MPI_Comm comm, const detail::BlacsPlace& place);

  const detail::Placement& placement() const { return placement_; }

  /// The whole grid, with the options of its first rank, so that all plan alike. Collective the first time.
  const Team& everyone();
  /// This rank alone. It waits for no other.
  const Team& alone();

 private:
  MPI_Comm comm_;
  detail::Placement placement_;
  std::optional<Team> everyone_;
  std::optional<Team> alone_;
};

/// Sends no message. The result lives until the grid exits, or MPI ends.
Context& context_of(int context, const detail::BlacsPlace& place);

}  // namespace catrsm::drop_in
