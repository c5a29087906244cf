find_package(Git QUIET)
find_program(CATRSM_DPKG_DEB dpkg-deb)

set(ways install)
if(CATRSM_DPKG_DEB)
  list(APPEND ways deb)
endif()
if(GIT_FOUND AND TARGET catrsm::mpi AND TARGET catrsm::blas)
  list(APPEND ways fetch)
endif()
foreach(way IN LISTS ways)
  add_test(NAME "package: ${way}" COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/adopt.sh
    ${way} ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR} ${PROJECT_BINARY_DIR}/tests/docs/readme.cpp)
  set_tests_properties("package: ${way}" PROPERTIES LABELS slow ENVIRONMENT "${CATRSM_MPI_ENVIRONMENT}")
endforeach()

# Never built here, but listed, so that the linter sees them.
if(TARGET catrsm::mpi AND TARGET catrsm::blas)
  add_library(package_user OBJECT EXCLUDE_FROM_ALL user/components.cpp user/plain.cpp user/second.cpp)
  target_link_libraries(package_user PRIVATE catrsm::mpi catrsm::blas catrsm_settings)
endif()

give_tests_a_timeout()
