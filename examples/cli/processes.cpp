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

/// A process that has failed waits this long to hear from the others. The figure is a rule of thumb.
constexpr std::chrono::seconds patience{1};

/// Returns the rank that an MPI launcher gave this process, or nothing if no launcher started it.
std::optional<std::string_view> launched_rank() {
  // The first variable is Open MPI's. MPICH, Intel MPI and Slurm start ranks through PMIx or PMI.
  for (const char* variable : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) {
    if (const char* rank = std::getenv(variable)) return rank;
  }
  return std::nullopt;
}

/// Returns whether `request` completes by the deadline. It sleeps where MPI_Wait would spin, and so leaves
/// the core to a process that has work.
bool completes_by(MPI_Request& request, Clock::time_point deadline) {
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

  /// Returns the lowest rank that has failed, or `nobody`. Returns nothing if some process has not taken part
  /// by the deadline.
  std::optional<int> first_to_fail(Clock::time_point deadline = Clock::time_point::max()) {
    if (request_ != MPI_REQUEST_NULL && !completes_by(request_, deadline)) return std::nullopt;
    return first_;
  }

 private:
  int first_;
  MPI_Request request_ = MPI_REQUEST_NULL;
};

/// This is thrown on a process that learns of another's failure, so that it exits without printing.
struct FailedElsewhere {};

/// Exits with one line if a memory limit leaves too little for MPI_Init, which would print pages or crash.
/// Without MPI the processes cannot agree on who prints, so all but rank 0 first wait for the launcher to end
/// them.
void require_room_for_mpi() {
  constexpr std::size_t bytes_for_mpi = 128 * mebibyte;  // This is a rule of thumb.
  if (!mapping_limit() || has_room_for(bytes_for_mpi)) return;
  if (launched_rank() != "0") std::this_thread::sleep_for(5 * patience);
  std::cerr << one_line("out of memory: ulimit -v or -d leaves no room to start MPI");
  std::exit(EXIT_FAILURE);
}

}  // namespace

Processes::Processes() {
  if (!launched_rank()) return;
  require_room_for_mpi();
  // A single process may go on to simulate ranks, in threads that do not call MPI.
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_dup(MPI_COMM_WORLD, &comm_);
  MPI_Comm_rank(comm_, &rank_);
  MPI_Comm_size(comm_, &count_);
}

Processes::~Processes() {
  if (!use_mpi()) return;
  // The launcher kills the rest when one exits with a failure, so none may exit until the cause is printed.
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
    report_failure(one_line("out of memory"));
  } catch (const std::exception& error) {
    report_failure(one_line(error.what()));
  }
  return EXIT_FAILURE;
}

void Processes::on_root(const std::function<void()>& step) const {
  if (rank_ == 0) step();
  throw_if_any_failed();
}

void Processes::throw_if_any_failed() const {
  if (RollCall(comm_, RollCall::nobody).first_to_fail() != RollCall::nobody) throw FailedElsewhere{};
}

/// Prints `message`, unless a lower rank has failed too.
void Processes::report_failure(const std::string& message) const {
  RollCall roll_call(comm_, rank_);
  const std::optional<int> first = roll_call.first_to_fail(Clock::now() + patience);
  if (!first) abort_all(message);
  if (first == rank_) std::cerr << message;
}

/// Ends the run when other processes are stuck in the library, waiting for this one. To print only one line,
/// each process that has failed notifies all higher ranks, and prints only if no lower rank notifies it.
void Processes::abort_all(const std::string& message) const {
  MPI_Request notice{};
  for (int later = rank_ + 1; later < count_; ++later) {
    MPI_Isend(nullptr, 0, MPI_BYTE, later, 0, comm_, &notice);
    MPI_Request_free(&notice);
  }
  MPI_Irecv(nullptr, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, comm_, &notice);
  if (completes_by(notice, Clock::now() + patience)) {
    std::this_thread::sleep_for(2 * patience);  // Aborting now could cut off the lower rank's line.
  } else {
    std::cerr << message;
  }
  MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
  std::abort();
}

}  // namespace catrsm::cli
