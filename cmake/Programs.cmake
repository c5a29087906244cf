# The settings of catrsm's own programs and tests. None of them reaches a user of the library.

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

add_library(catrsm_settings INTERFACE)
# -O2 is as fast here as -O3, and builds in far less time. Eigen 3.4's AVX-512 code sets off g++ 12's
# false warnings about uninitialized vectors.
target_compile_options(catrsm_settings INTERFACE
  -Wall -Wextra
  $<$<CONFIG:Release>:-O2>
  $<$<BOOL:${CATRSM_NATIVE}>:-march=native>
  $<$<AND:$<BOOL:${CATRSM_NATIVE}>,$<CXX_COMPILER_ID:GNU>>:-Wno-maybe-uninitialized>
  $<$<BOOL:${CATRSM_WARNINGS_AS_ERRORS}>:-Werror>)
