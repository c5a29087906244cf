#pragma once

// Runs a test's code on several ranks, whichever backend it is built for.
//
// A test that uses `on_ranks` and `World` can be built twice. With CATRSM_TEST_MPI its ranks are MPI
// processes, and otherwise they are the simulator's threads. With CATRSM_TEST_BOTH it is built once, and runs
// on each.

#include <catrsm/catrsm.hpp>

#if defined(CATRSM_TEST_MPI) || defined(CATRSM_TEST_BOTH)
#include <catrsm/mpi.hpp>
#endif

#include <doctest/doctest.h>

#include <functional>
#include <variant>

namespace support {

using namespace catrsm;

#ifdef CATRSM_TEST_MPI

using World = Mpi;

/// Returns the most ranks that a test can have, which is the number of MPI processes.
inline int most_ranks() { return boost::mpi::communicator().size(); }

/// Runs `program` on the first `ranks` processes, or on all of them if there are fewer.
inline void on_ranks(int ranks, const std::function<void(const World&)>& program) {
  const boost::mpi::communicator all;
  const bool takes_part = all.rank() < ranks;
  const boost::mpi::communicator chosen = all.split(takes_part ? 0 : 1);
  if (takes_part) program(Mpi(chosen));
}

#elif defined(CATRSM_TEST_BOTH)

/// Either of the two backends. It halves the time that the tests of a scalar take to build.
struct World {
  std::variant<Simulated, Mpi> backend;

  int rank() const {
    return std::visit([](const auto& comm) { return comm.rank(); }, backend);
  }
  int size() const {
    return std::visit([](const auto& comm) { return comm.size(); }, backend);
  }
  template <class T>
  void exchange(std::span<const Send<T> > sends, std::span<const Receive<T> > receives,
                Purpose purpose) const {
    std::visit([&](const auto& comm) { comm.exchange(sends, receives, purpose); }, backend);
  }
};

/// Runs `program` on simulated ranks in the first process, and then on the first `ranks` processes.
inline void on_ranks(int ranks, const std::function<void(const World&)>& program) {
  const boost::mpi::communicator all;
  if (all.rank() == 0) simulate(ranks, [&](const Simulated& world) { program({world}); });
  const bool takes_part = all.rank() < ranks;
  const boost::mpi::communicator chosen = all.split(takes_part ? 0 : 1);
  if (takes_part) program({Mpi(chosen)});
}

#else

using World = Simulated;

/// Returns the most ranks that a random test should simulate. The number 24 allows many shapes of grid.
inline int most_ranks() { return 24; }

/// Runs `program` on each of `ranks` simulated ranks.
inline void on_ranks(int ranks, const std::function<void(const World&)>& program) {
  simulate(ranks, program);
}

#endif

/// Returns whether this rank is at position (0, 0) of the grid, where `gather` leaves its result.
template <class G>
bool is_root(const G& grid) {
  return grid.my_row() == 0 && grid.my_col() == 0;
}

/// Returns the most bytes of workspace that `call` holds at once on this rank.
inline Index workspace_of(const std::function<void()>& call) {
  detail::Meter& meter = detail::meter();
  const Index before = meter.workspace;
  meter.peak_workspace = before;
  call();
  return meter.peak_workspace - before;
}

}  // namespace support
