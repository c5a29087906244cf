#pragma once

#include <mpi.h>

#include <functional>
#include <string>
#include <type_traits>

namespace catrsm::cli {

/// The processes that the program runs as: those of an MPI launcher, or else this one alone, and then MPI
/// is never started. The *root* is the first of them.
class Processes {
 public:
  Processes();
  Processes(const Processes&) = delete;
  Processes& operator=(const Processes&) = delete;
  ~Processes();

  bool use_mpi() const { return comm_ != MPI_COMM_NULL; }
  int count() const { return count_; }

  /// Runs `program`, which must end with `on_root`, and returns the exit status, the same on every process.
  /// If it throws on any of them, the first of those prints the cause in one line.
  int run(const std::function<void()>& program) const;

  /// Runs `step` on the root while the others wait. None returns if any process has failed by then.
  void on_root(const std::function<void()>& step) const;

  /// The root's `value`, on every process. It may only follow `on_root`.
  template <class T>
    requires std::is_trivially_copyable_v<T>
  T from_root(T value) const {
    if (use_mpi()) MPI_Bcast(&value, sizeof value, MPI_BYTE, 0, comm_);
    return value;
  }

 private:
  void report(const std::string& message) const;
  [[noreturn]] void abort_all(const std::string& message) const;

  MPI_Comm comm_ = MPI_COMM_NULL;
  int rank_ = 0;
  int count_ = 1;
};

}  // namespace catrsm::cli
