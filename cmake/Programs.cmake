# The settings of catrsm's own programs and tests. None of them reaches a user of the library.

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

# -O2, with its loops vectorized, is as fast here as -O3, and builds in far less time.
string(REPLACE -O3 -O2 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

add_library(catrsm_warnings INTERFACE)
target_compile_options(catrsm_warnings INTERFACE -Wall -Wextra $<$<BOOL:${CATRSM_WARNINGS_AS_ERRORS}>:-Werror>)

add_library(catrsm_settings INTERFACE)
target_link_libraries(catrsm_settings INTERFACE catrsm_warnings)
# Eigen 3.4's AVX-512 code sets off false warnings about uninitialized vectors in g++ 12.
target_compile_options(catrsm_settings INTERFACE
  $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>
  $<$<BOOL:${CATRSM_NATIVE}>:-march=native>
  $<$<AND:$<BOOL:${CATRSM_NATIVE}>,$<CXX_COMPILER_ID:GNU>>:-Wno-maybe-uninitialized -Wno-uninitialized>)

# The programs link catrsm::compiled, so that the algorithms are compiled once for them all.
target_link_libraries(catrsm_compiled PRIVATE catrsm_settings)

find_package(MPI QUIET COMPONENTS CXX)
include(${CMAKE_CURRENT_LIST_DIR}/Scalapack.cmake)

find_package(CLI11 2.1 QUIET CONFIG)
find_package(nlohmann_json QUIET CONFIG)

# The tests and the programs that use many digits need these libraries, which have no CMake packages in Debian.
find_package(PkgConfig QUIET)
find_package(Boost QUIET CONFIG)
if(PkgConfig_FOUND AND TARGET Boost::headers)
  pkg_check_modules(catrsm_mpfr QUIET IMPORTED_TARGET GLOBAL mpfr gmpxx)
endif()
find_library(CATRSM_QD qd)
if(CATRSM_QD)
  add_library(catrsm_qd INTERFACE)
  target_link_libraries(catrsm_qd INTERFACE ${CATRSM_QD})
endif()

# MPI's old C++ bindings would be one more library to load.
target_compile_definitions(catrsm_settings INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)

# catrsm_skip_unless(WHAT TARGET...) leaves the calling file or function if a target is missing.
macro(catrsm_skip_unless what)
  foreach(needed IN ITEMS ${ARGN})
    if(NOT TARGET ${needed})
      message(STATUS "Skipping ${what}, which needs ${needed}")
      return()
    endif()
  endforeach()
endmacro()
