#pragma once

// Tests written with `on_ranks` are built twice, once for each backend.

#include <catrsm/catrsm.hpp>

#ifdef CATRSM_TEST_MPI
#include <catrsm/mpi.hpp>
#endif

#include <doctest/doctest.h>

#include <functional>

namespace support {

using namespace catrsm;

#ifdef CATRSM_TEST_MPI

using World = Mpi;

inline int most_ranks() { return boost::mpi::communicator().size(); }

inline void on_ranks(int ranks, const std::function<void(const World&)>& program) {
  const boost::mpi::communicator all;
  const boost::mpi::communicator some = all.split(all.rank() < ranks ? 0 : 1);
  if (all.rank() < ranks) program(Mpi(some));
}

#else

using World = Simulated;

inline int most_ranks() { return 24; }

inline void on_ranks(int ranks, const std::function<void(const World&)>& program) {
  simulate(ranks, program);
}

#endif

template <class G>
bool is_root(const G& grid) {
  return grid.my_row() == 0 && grid.my_col() == 0;
}

/// The most workspace that `call` holds on this rank.
inline Index workspace_of(const std::function<void()>& call) {
  detail::Meter& meter = detail::meter();
  const Index before = meter.peak_workspace = meter.workspace;
  call();
  return meter.peak_workspace - before;
}

}  // namespace support
