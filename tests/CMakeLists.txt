find_package(doctest REQUIRED)
find_package(Boost REQUIRED CONFIG)

# The tests take longer to build than to run, and they keep their assertions.
set(CMAKE_CXX_FLAGS_RELEASE -O1)

add_library(catrsm_test_main STATIC support/main.cpp)
target_link_libraries(catrsm_test_main PUBLIC doctest::doctest catrsm_settings)

# An instantiation of the algorithms takes some ten seconds to compile, so the files that need the same
# ones are built as one unit: add_unit(TARGET NAME FILE...).
function(add_unit target name)
  add_library(${target}_${name} OBJECT ${ARGN})
  set_target_properties(${target}_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(${target}_${name} PUBLIC ${target}_needs)
  target_link_libraries(${target} PRIVATE ${target}_${name})
endfunction()

# add_test_program(TARGET MAIN LIBRARY...)
function(add_test_program target main)
  add_library(${target}_needs INTERFACE)
  target_link_libraries(${target}_needs INTERFACE doctest::doctest catrsm_settings ${ARGN})
  target_compile_definitions(${target}_needs INTERFACE DOCTEST_CONFIG_SUPER_FAST_ASSERTS _GLIBCXX_ASSERTIONS)
  add_executable(${target} ${main})
  target_link_libraries(${target} PRIVATE ${target}_needs)
endfunction()

set(on_both_backends
  algorithms/accuracy.cpp algorithms/random_problems.cpp api/blas_rules.cpp api/errors.cpp comm/butterfly.cpp
  kernels/local_triangle.cpp layout/matrices.cpp)

# Doubles alone, on the simulator: the part that also runs under the sanitizers.
add_test_program(test_doubles support/main.cpp catrsm::catrsm)
add_unit(test_doubles all ${on_both_backends} comm/butterfly_costs.cpp comm/simulator.cpp layout/axis.cpp)
add_test(NAME "simulated: doubles" COMMAND test_doubles)

add_test_program(test_models support/main.cpp catrsm::catrsm Boost::headers)
add_unit(test_models builtin scalars/builtin.cpp)
add_unit(test_models users scalars/users.cpp)
add_unit(test_models outside comm/outside_models.cpp plan/paper_costs.cpp)
if(TARGET catrsm::blas)
  add_unit(test_models blas kernels/blas.cpp)
  target_link_libraries(test_models_blas PUBLIC catrsm::blas)
endif()
add_test(NAME "simulated: other models" COMMAND test_models)

add_test_program(test_files support/main.cpp catrsm::catrsm)
add_unit(test_files all interop/matrix_market_read.cpp interop/matrix_market_refuse.cpp interop/matrix_market_write.cpp)
add_test(NAME "Matrix Market" COMMAND test_files)

if(TARGET catrsm::mpi)
  add_test_program(test_mpi support/mpi_main.cpp catrsm::mpi)
  target_compile_definitions(test_mpi_needs INTERFACE CATRSM_TEST_MPI)
  add_unit(test_mpi doubles ${on_both_backends} comm/mpi.cpp)
  add_unit(test_mpi builtin scalars/builtin.cpp)
  add_unit(test_mpi users scalars/users.cpp)
  add_test(NAME "MPI: 6 ranks" COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 6 $<TARGET_FILE:test_mpi>)
  set_tests_properties("MPI: 6 ranks" PROPERTIES PROCESSORS 6 ENVIRONMENT
    "OMPI_ALLOW_RUN_AS_ROOT=1;OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1;OMPI_MCA_rmaps_base_oversubscribe=1")
endif()

add_subdirectory(compile_fail)
if(TARGET catrsm_program)
  add_subdirectory(cli)
endif()
