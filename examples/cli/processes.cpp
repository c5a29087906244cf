#include "processes.hpp"

#include "address_space.hpp"
#include "printing.hpp"

#include <chrono>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <limits>
#include <new>
#include <optional>
#include <string_view>
#include <thread>

namespace catrsm::cli {
namespace {

using Clock = std::chrono::steady_clock;

/// How long a process that has failed waits to hear from the others.
constexpr std::chrono::seconds patience{1};

/// Nothing, unless a launcher started this process.
std::optional<std::string_view> launched_rank() {
  // Open MPI's own, then the two interfaces through which MPICH, Intel MPI and Slurm start ranks.
  for (const char* variable : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) {
    if (const char* rank = std::getenv(variable)) return rank;
  }
  return std::nullopt;
}

/// Sleeps where MPI_Wait would spin, and so leaves the core to a process that has work.
bool completes(MPI_Request& request, Clock::time_point deadline) {
  for (;; std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
    int done = 0;
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    if (done != 0 || Clock::now() > deadline) return done != 0;
  }
}

/// Finds the lowest rank that has failed. A process takes part when it fails, or else when it next waits
/// for the root.
class RollCall {
 public:
  static constexpr int nobody = std::numeric_limits<int>::max();

  RollCall(MPI_Comm comm, int failed_rank) : first_(failed_rank) {
    if (comm != MPI_COMM_NULL) MPI_Iallreduce(MPI_IN_PLACE, &first_, 1, MPI_INT, MPI_MIN, comm, &request_);
  }

  /// Nothing, if some process has not answered by the deadline.
  std::optional<int> first_to_fail(Clock::time_point deadline = Clock::time_point::max()) {
    if (request_ != MPI_REQUEST_NULL && !completes(request_, deadline)) return std::nullopt;
    return first_;
  }

 private:
  int first_;
  MPI_Request request_ = MPI_REQUEST_NULL;
};

struct FailedElsewhere {};

/// Short of memory, MPI_Init prints pages, or crashes. The processes cannot agree on who tells the cause yet,
/// so all but the first give the launcher time to end them.
void require_room_for_mpi() {
  constexpr std::size_t ample = 128 * mebibyte;
  if (!mapping_limit() || has_room_for(ample)) return;
  if (launched_rank() != "0") std::this_thread::sleep_for(5 * patience);
  std::cerr << one_line("out of memory: ulimit -v or -d leaves no room to start MPI");
  std::exit(EXIT_FAILURE);
}

}  // namespace

Processes::Processes() {
  if (!launched_rank()) return;
  require_room_for_mpi();
  int provided = 0;  // A single process may go on to simulate, in threads that do not call MPI.
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_dup(MPI_COMM_WORLD, &comm_);
  MPI_Comm_rank(comm_, &rank_);
  MPI_Comm_size(comm_, &count_);
}

Processes::~Processes() {
  if (!use_mpi()) return;
  // The launcher kills the rest when one exits with a failure, so none may leave before the cause is told.
  MPI_Barrier(comm_);
  MPI_Comm_free(&comm_);
  MPI_Finalize();
}

int Processes::run(const std::function<void()>& program) const {
  try {
    program();
    return EXIT_SUCCESS;
  } catch (const FailedElsewhere&) {
    return EXIT_FAILURE;
  } catch (const std::bad_alloc&) {
    report(one_line("out of memory"));
  } catch (const std::exception& error) {
    report(one_line(error.what()));
  }
  return EXIT_FAILURE;
}

void Processes::on_root(const std::function<void()>& step) const {
  if (rank_ == 0) step();
  if (RollCall(comm_, RollCall::nobody).first_to_fail() != RollCall::nobody) throw FailedElsewhere{};
}

void Processes::report(const std::string& message) const {
  RollCall roll_call(comm_, rank_);
  const std::optional<int> first = roll_call.first_to_fail(Clock::now() + patience);
  if (!first) abort_all(message);
  if (first == rank_) std::cerr << message;
}

/// The others are stuck in the library, waiting for this process. So that only one line is printed, each
/// that has failed tells those after it, and listens for one before it.
void Processes::abort_all(const std::string& message) const {
  MPI_Request notice{};
  for (int later = rank_ + 1; later < count_; ++later) {
    MPI_Isend(nullptr, 0, MPI_BYTE, later, 0, comm_, &notice);
    MPI_Request_free(&notice);
  }
  MPI_Irecv(nullptr, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, comm_, &notice);
  if (completes(notice, Clock::now() + patience)) {
    std::this_thread::sleep_for(2 * patience);  // An abort now could cut off the other's line.
  } else {
    std::cerr << message;
  }
  MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
  std::abort();
}

}  // namespace catrsm::cli
