#include "profiling.hpp"

#include "stopwatch.hpp"

#include <mpi.h>

#include <algorithm>
#include <array>
#include <functional>
#include <vector>

namespace catrsm::cli {
namespace {

/// Returns the median, over nine runs, of the time that the slowest rank takes for `work`.
double median_seconds(int ranks, const std::function<void()>& work) {
  std::array<double, 9> times{};
  for (double& seconds : times) {
    if (ranks > 1) MPI_Barrier(MPI_COMM_WORLD);
    seconds = seconds_of(work);
    if (ranks > 1) MPI_Allreduce(MPI_IN_PLACE, &seconds, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  }
  std::ranges::sort(times);
  return times[times.size() / 2];
}

/// Sends `words` from each rank r to rank (r + ranks/2) mod ranks, which is on another node if there is one.
void send_half_way_round(int ranks, const std::vector<double>& out, std::vector<double>& in, int words) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Sendrecv(out.data(), words, MPI_DOUBLE, (rank + ranks / 2) % ranks, 0, in.data(), words, MPI_DOUBLE,
               (rank + ranks - ranks / 2) % ranks, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

}  // namespace

Machine measure_machine(int ranks) {
  // These sizes are rules of thumb. A message of `few_words` is large enough to need a handshake, as most
  // of a solve's messages do.
  constexpr Index side = 768;
  constexpr int many_words = 1 << 22;
  constexpr int few_words = 1 << 10;
  constexpr int messages = 50;
  const std::vector<double> out(many_words, 1);
  std::vector<double> in(many_words);
  const Block<const double> factor{out.data(), side, side, side};

  Machine machine;
  machine.per_copy = median_seconds(ranks, [&] { std::ranges::copy(out, in.begin()); }) / many_words;
  machine.per_flop =
      median_seconds(ranks,
                     [&] {
                       PackedKernels{}.multiply_add(1.0, Op::none, factor, Op::none, factor,
                                                    Block<double>{in.data(), side, side, side});
                     }) /
      (side * side * side);
  if (ranks == 1) return machine;
  machine.per_word =
      median_seconds(ranks, [&] { send_half_way_round(ranks, out, in, many_words); }) / many_words;
  machine.per_message = median_seconds(ranks,
                                       [&] {
                                         for (int sent = 0; sent < messages; ++sent)
                                           send_half_way_round(ranks, out, in, few_words);
                                       }) /
                        messages;
  return machine;
}

}  // namespace catrsm::cli
