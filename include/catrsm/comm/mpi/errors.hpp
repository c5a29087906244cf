#pragma once

#include <mpi.h>
#include <boost/mpi/exception.hpp>

#include <string>

namespace catrsm::detail {

/// Boost's exception, which also says which message it was.
class MpiError : public boost::mpi::exception {
 public:
  MpiError(const char* routine, int code, const std::string& about) : boost::mpi::exception(routine, code) {
    if (!about.empty()) message += " (" + about + ")";
  }
};

/// Boost's own check is an assertion, unless NDEBUG is set.
inline void check_mpi(const char* routine, int code) {
  if (code != MPI_SUCCESS) throw MpiError(routine, code, "");
}

}  // namespace catrsm::detail
