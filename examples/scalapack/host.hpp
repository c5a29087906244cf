#pragma once

// Access to the host, which is the program that the drop-in library has been loaded into. The drop-in links
// no ScaLAPACK, BLACS or BLAS of its own, and calls the host's. It looks each routine up on first use, so
// that loading the library starts nothing and changes no other symbol.

#include "../support/library.hpp"

#include <catrsm/interop/scalapack.hpp>

#include <string>

namespace catrsm::drop_in {

/// Prints the cause, and ends the whole job.
[[noreturn]] void abort_job(const std::string& cause);

/// Returns the address of a symbol in a loaded library other than this one. Ends the job if there is none.
void* host_symbol(const char* name);

template <class Function>
Function* host_routine(const char* name) {
  return reinterpret_cast<Function*>(host_symbol(name));
}

/// Returns the host's BLACS routines.
const detail::Blacs& blacs();

/// Returns the number of threads that the host's BLAS would use now. It is 1 unless that BLAS is OpenBLAS or
/// MKL.
int blas_threads();

}  // namespace catrsm::drop_in
