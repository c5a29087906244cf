add_executable(test_drop_in callers.cpp drop_in.cpp lu.cpp traps.cpp)
set_target_properties(test_drop_in PROPERTIES UNITY_BUILD ON)
target_link_libraries(test_drop_in PRIVATE
  catrsm_scalapack ${CATRSM_SCALAPACK} catrsm::mpi catrsm_checked catrsm_mpi_test_main ${CMAKE_DL_LIBS})
add_mpi_test("drop-in: conventions" 6 test_drop_in --test-suite-exclude=traps)
add_mpi_test("drop-in: accuracy with inverses" 4 test_drop_in -tc=accuracy*)
set_property(TEST "drop-in: accuracy with inverses" APPEND PROPERTY ENVIRONMENT CATRSM_ALGORITHM=iterative)
add_mpi_test("drop-in: partial pivoting" 4 test_drop_in --no-skip -tc=pivoting*)
set_property(TEST "drop-in: partial pivoting" APPEND PROPERTY ENVIRONMENT CATRSM_PIVOTING=partial
  CATRSM_MACHINE=${CMAKE_CURRENT_SOURCE_DIR}/free_messages.profile)
add_mpi_test("drop-in: conventions, with the BLAS" 6 test_drop_in --test-suite-exclude=traps)
set_property(TEST "drop-in: conventions, with the BLAS" APPEND PROPERTY ENVIRONMENT CATRSM_KERNELS=blas)
foreach(kernels IN ITEMS packed blas)
  add_mpi_test("drop-in: traps, with ${kernels} kernels" 2 test_drop_in --test-suite=traps)
  set_property(TEST "drop-in: traps, with ${kernels} kernels" APPEND PROPERTY ENVIRONMENT
    CATRSM_ALGORITHM=iterative CATRSM_LOG=1 CATRSM_KERNELS=${kernels})
endforeach()

add_executable(test_finalize finalize.cpp)
target_link_libraries(test_finalize PRIVATE catrsm_scalapack ${CATRSM_SCALAPACK} catrsm::mpi catrsm_checked catrsm_settings)
set_target_properties(test_finalize PROPERTIES ENABLE_EXPORTS ON)
add_mpi_test("drop-in: the order of freeing" 2 test_finalize)

if(TARGET catrsm_compare)
  add_test(NAME "drop-in: exports and settings" COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/library.sh
    $<TARGET_FILE:catrsm_scalapack> $<TARGET_FILE:catrsm_compare> ${MPIEXEC_EXECUTABLE})
  set_tests_properties("drop-in: exports and settings" PROPERTIES PROCESSORS 2 ENVIRONMENT "${CATRSM_MPI_ENVIRONMENT}")
endif()

find_package(Python3 QUIET COMPONENTS Interpreter)
find_path(CATRSM_SCALAPACK_TESTERS xdinv PATHS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/scalapack/openmpi-tests)
if(Python3_FOUND AND CATRSM_SCALAPACK_TESTERS)
  add_test(NAME "drop-in: ScaLAPACK's testers" COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/testers.py
    $<TARGET_FILE:catrsm_scalapack> ${CATRSM_SCALAPACK_TESTERS} --mpiexec ${MPIEXEC_EXECUTABLE})
  set_tests_properties("drop-in: ScaLAPACK's testers" PROPERTIES PROCESSORS 10 LABELS slow)
else()
  message(STATUS "Skipping ScaLAPACK's testers, which need scalapack-mpi-test and python3")
endif()

give_tests_a_timeout()
