#pragma once

// The list of what the optional target catrsm::compiled holds: every planned routine, `move` and the packed
// kernels, for float, double and their complex types; the planner's traces; and `run_ranks`, which starts the
// simulator.
//
// A source file that links the target sees the list as `extern template`, and so compiles none of it. The
// .cpp files in this folder see it again without the `extern`.

// The check of includes does not see what an explicit instantiation uses.
// IWYU pragma: begin_keep
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/comm/simulator/run_ranks.hpp>
#include <catrsm/detail/context/compiled_context.hpp>
#include <catrsm/detail/context/erased_communicator.hpp>
#include <catrsm/detail/context/erased_kernels.hpp>
#include <catrsm/detail/driver/carry_out.hpp>
#include <catrsm/detail/driver/dry_steps.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/routines/gemm_routine.hpp>
#include <catrsm/detail/driver/routines/getrf_routine.hpp>
#include <catrsm/detail/driver/routines/getri_routine.hpp>
#include <catrsm/detail/driver/routines/getrs_routine.hpp>
#include <catrsm/detail/driver/routines/hegst_routine.hpp>
#include <catrsm/detail/driver/routines/least_squares_routine.hpp>
#include <catrsm/detail/driver/routines/potrf_routine.hpp>
#include <catrsm/detail/driver/routines/potri_routine.hpp>
#include <catrsm/detail/driver/routines/potrs_routine.hpp>
#include <catrsm/detail/driver/routines/qr_routine.hpp>
#include <catrsm/detail/driver/routines/rank_update_routine.hpp>
#include <catrsm/detail/driver/routines/solver_routines.hpp>
#include <catrsm/detail/driver/routines/trmm_routine.hpp>
#include <catrsm/detail/driver/routines/trsm_routine.hpp>
#include <catrsm/detail/driver/routines/trtri_routine.hpp>
#include <catrsm/detail/driver/trust.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>
#include <catrsm/options.hpp>
#include <catrsm/packed_kernels.hpp>
#include <catrsm/simulated.hpp>

#include <complex>
// IWYU pragma: end_keep

namespace catrsm::detail {

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are keywords and types, which cannot be put in
// parentheses.

/// Instantiates `carry_out` for one routine, which has COUNT operands. The routine comes last, since its
/// name may have a comma in it.
#define CATRSM_ROUTINE_INSTANCE(EXTERN, T, COUNT, ...)                                         \
  EXTERN template __VA_ARGS__::Result carry_out(const __VA_ARGS__&, const CompiledContext<T>&, \
                                                ArgumentCheck, const Options&, const Operands<T, COUNT>&);

#ifdef CATRSM_HAS_PACKED_ROUTINES
#define CATRSM_PACKED_INSTANCE(EXTERN, T) EXTERN template class PackedRoutines<T>;
#else
#define CATRSM_PACKED_INSTANCE(EXTERN, T)
#endif

/// Instantiates all that depends on the scalar T. EXTERN is either `extern` or empty.
#define CATRSM_INSTANCES(EXTERN, T)                                         \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 2, Trsm<T>)                            \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 2, Trmm<T>)                            \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 1, Trtri<T>)                           \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 3, Gemm<T>)                            \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 2, RankUpdate<T, Symmetry::hermitian>) \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 2, RankUpdate<T, Symmetry::symmetric>) \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 1, Potrf<T>)                           \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 2, Potrs<T>)                           \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 1, Potri<T>)                           \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 2, Hegst<T>)                           \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 1, Getrf<T>)                           \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 2, Getrs<T>)                           \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 1, Getri<T>)                           \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 2, Qr<T>)                              \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 3, LeastSquares<T>)                    \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 1, PrepareSolver<T>)                   \
  CATRSM_ROUTINE_INSTANCE(EXTERN, T, 2, SolvePrepared<T>)                   \
  CATRSM_PACKED_INSTANCE(EXTERN, T)                                         \
  EXTERN template void move(const CompiledContext<T>&, const Distributed<T>&, const Distributed<T>&, Combine);

/// The simulator's side of a call in doubles.
#define CATRSM_SIMULATOR_INSTANCES(EXTERN)                                                  \
  EXTERN template Costs run_ranks(const SimulatedNetwork&, const SimulatedProgram&, Index); \
  EXTERN template void Agreement::settle(const Simulated&, const Group&) const;             \
  EXTERN template class ChannelOf<double, Simulated>;                                       \
  EXTERN template class ChannelOf<Index, Simulated>;

/// The dry runs by which the planner prices plans for every scalar.
#define CATRSM_TRACE_INSTANCES(EXTERN) EXTERN template struct DrySteps<Dry<double>>;

// NOLINTEND(bugprone-macro-parentheses)

#ifdef CATRSM_COMPILED
CATRSM_INSTANCES(extern, float)
CATRSM_INSTANCES(extern, double)
CATRSM_INSTANCES(extern, std::complex<float>)
CATRSM_INSTANCES(extern, std::complex<double>)
CATRSM_SIMULATOR_INSTANCES(extern)
CATRSM_TRACE_INSTANCES(extern)
#endif

}  // namespace catrsm::detail
