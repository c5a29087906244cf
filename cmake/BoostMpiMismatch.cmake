# catrsm_find_boost_mpi_mismatch(RESULT): a message if Boost.MPI was built for another MPI, or else nothing.
#
# MPI_Comm is a pointer in Open MPI and an int in MPICH, so a function that takes one links only with its own
# kind. The answer is not cached, because either library may change under the same path.
function(catrsm_find_boost_mpi_mismatch result)
  set(${result} "" PARENT_SCOPE)
  set(libraries MPI::MPI_CXX Boost::mpi Boost::serialization)
  foreach(library IN LISTS libraries)
    get_target_property(imported ${library} IMPORTED)
    get_target_property(alias ${library} ALIASED_TARGET)
    if(alias OR NOT imported)
      return()  # try_compile cannot link what the parent project makes.
    endif()
  endforeach()

  set(folder "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/catrsm_boost_mpi")
  file(WRITE "${folder}/link.cpp" [[
#include <boost/mpi/communicator.hpp>
int main() { return boost::mpi::communicator(MPI_COMM_WORLD, boost::mpi::comm_attach).rank(); }
]])
  try_compile(catrsm_boost_mpi_links "${folder}" "${folder}/link.cpp"
    LINK_LIBRARIES ${libraries} CXX_STANDARD 20 OUTPUT_VARIABLE log)
  set(links ${catrsm_boost_mpi_links})
  unset(catrsm_boost_mpi_links CACHE)
  # Any other failure is left for the real build to explain.
  if(links OR NOT log MATCHES "boost::mpi::communicator::communicator\\((int|ompi_)")
    return()
  endif()

  set(mpi ${MPI_CXX_LIBRARIES} ${MPI_CXX_COMPILER})
  list(POP_FRONT mpi first)
  string(CONCAT mismatch "Boost.MPI was built for another MPI: the one from ${Boost_DIR} does not link with ${first}. "
    "In a fresh build folder, set MPI_CXX_COMPILER or Boost_DIR so that the two match.")
  set(${result} "${mismatch}" PARENT_SCOPE)
endfunction()
