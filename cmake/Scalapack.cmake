# Sets CATRSM_SCALAPACK to a ScaLAPACK for the MPI in use. One for another MPI would link, and then crash.

include(CheckCXXSymbolExists)

function(catrsm_find_scalapack)
  set(CMAKE_REQUIRED_LIBRARIES MPI::MPI_CXX)
  set(CMAKE_REQUIRED_QUIET ON)
  check_cxx_symbol_exists(OPEN_MPI mpi.h catrsm_uses_open_mpi)
  if(catrsm_uses_open_mpi)
    set(names scalapack-openmpi scalapack scalapack-mpich)
    set(mark_of_another_mpi "^libmpich\\.so|^libmpi\\.so\\.12")
  else()
    set(names scalapack-mpich scalapack scalapack-openmpi)
    set(mark_of_another_mpi "^ompi_mpi_comm_world$")
  endif()
  unset(catrsm_uses_open_mpi CACHE)

  find_library(CATRSM_SCALAPACK NAMES ${names})
  if(EXISTS "${CATRSM_SCALAPACK}")
    file(STRINGS "${CATRSM_SCALAPACK}" marks REGEX "${mark_of_another_mpi}" LIMIT_COUNT 1)
    if(marks)
      message(WARNING "${CATRSM_SCALAPACK} was built for another MPI, and is left out. "
        "Set CATRSM_SCALAPACK to a ScaLAPACK for ${MPI_CXX_COMPILER}.")
      unset(CATRSM_SCALAPACK CACHE)  # So that the next run looks again.
      set(CATRSM_SCALAPACK "" PARENT_SCOPE)
    endif()
  endif()
endfunction()

if(TARGET MPI::MPI_CXX)
  catrsm_find_scalapack()
endif()
