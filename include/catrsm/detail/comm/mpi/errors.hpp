#pragma once

// Turns the error codes of MPI's C functions into exceptions.

#include <boost/mpi/exception.hpp>
#include <mpi.h>

#include <string>

namespace catrsm::detail {

/// Boost's exception for an error of MPI, with a remark that may say which message failed.
class MpiError : public boost::mpi::exception {
 public:
  MpiError(const char* routine, int code, const std::string& remark) : boost::mpi::exception(routine, code) {
    if (!remark.empty()) message += " (" + remark + ")";
  }
};

/// Throws MpiError unless the `code` that `routine` returned is MPI_SUCCESS. Boost's own check will not do,
/// because it is an assertion unless NDEBUG is set.
inline void check_mpi(const char* routine, int code) {
  if (code != MPI_SUCCESS) throw MpiError(routine, code, "");
}

}  // namespace catrsm::detail
