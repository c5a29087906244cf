if(NOT TARGET catrsm::mpi OR NOT CATRSM_SCALAPACK)
  message(STATUS "Skipping the drop-in library, which needs ScaLAPACK, MPI and Boost.MPI")
  return()
endif()

# It links neither ScaLAPACK nor a BLAS, but uses those of the program that it is loaded into.
add_library(catrsm_scalapack SHARED
  complex_double.cpp complex_float.cpp double.cpp float.cpp call.cpp connection.cpp contexts.cpp host.cpp settings.cpp)
set_source_files_properties(call.cpp connection.cpp contexts.cpp host.cpp settings.cpp PROPERTIES UNITY_GROUP shared)
add_library(catrsm::scalapack ALIAS catrsm_scalapack)
target_link_libraries(catrsm_scalapack PRIVATE catrsm::compiled catrsm::mpi catrsm_settings ${CMAKE_DL_LIBS})
target_link_options(catrsm_scalapack PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:--as-needed LINKER:--no-undefined)
# Without this flag, the linker would drop the library from a program that reaches it only through ScaLAPACK.
target_link_options(catrsm_scalapack INTERFACE LINKER:--no-as-needed)
set_target_properties(catrsm_scalapack PROPERTIES
  UNITY_BUILD ON
  UNITY_BUILD_MODE GROUP
  CXX_VISIBILITY_PRESET hidden
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
