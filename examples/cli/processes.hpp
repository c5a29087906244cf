#pragma once

// Starts and ends MPI, and sees to it that a failure on any process is printed once and ends them all.

#include <mpi.h>

#include <functional>
#include <string>
#include <type_traits>

namespace catrsm::cli {

/// The processes that the program runs as: either those of an MPI launcher, or this one alone, in which case
/// MPI is never started. The first of them is called the root.
class Processes {
 public:
  Processes();
  Processes(const Processes&) = delete;
  Processes& operator=(const Processes&) = delete;
  ~Processes();

  bool use_mpi() const { return comm_ != MPI_COMM_NULL; }
  int count() const { return count_; }

  /// Runs `program`, which must end with a call of `on_root`. Returns the exit status, which is the same on
  /// every process. If `program` throws on any processes, the lowest of them prints the cause in one line.
  int run(const std::function<void()>& program) const;

  /// Runs `step` on the root while the others wait. If any process has failed by then, it throws on
  /// the others too.
  void on_root(const std::function<void()>& step) const;

  /// Waits for all the processes, and throws if any of them has failed.
  void throw_if_any_failed() const;

  /// Returns the root's `value` on every process. It must directly follow `on_root`, which makes sure that no
  /// process has failed.
  template <class T>
    requires std::is_trivially_copyable_v<T>
  T from_root(T value) const {
    if (use_mpi()) MPI_Bcast(&value, sizeof value, MPI_BYTE, 0, comm_);
    return value;
  }

 private:
  void report_failure(const std::string& message) const;
  [[noreturn]] void abort_all(const std::string& message) const;

  MPI_Comm comm_ = MPI_COMM_NULL;
  int rank_ = 0;
  int count_ = 1;
};

}  // namespace catrsm::cli
