find_package(doctest REQUIRED)
find_package(Boost REQUIRED CONFIG)

# The tests take longer to build than to run, and they keep their assertions.
set(CMAKE_CXX_FLAGS_RELEASE -Og)

add_library(catrsm_test_main OBJECT support/main.cpp)
target_link_libraries(catrsm_test_main PUBLIC doctest::doctest catrsm_settings)

# An instantiation of the algorithms takes some ten seconds to compile, so the files that need the same
# ones are built as one unit: add_unit(TARGET NAME FILE...).
function(add_unit target name)
  add_library(${target}_${name} OBJECT ${ARGN})
  set_target_properties(${target}_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(${target}_${name} PUBLIC ${target}_needs)
  target_link_libraries(${target} PRIVATE ${target}_${name})
endfunction()

# add_test_program(TARGET MAIN_LIBRARY LIBRARY...)
function(add_test_program target main)
  add_library(${target}_needs INTERFACE)
  target_link_libraries(${target}_needs INTERFACE doctest::doctest catrsm_settings ${ARGN})
  target_compile_definitions(${target}_needs INTERFACE DOCTEST_CONFIG_SUPER_FAST_ASSERTS _GLIBCXX_ASSERTIONS
    CATRSM_CHECK_PRECONDITIONS)
  add_executable(${target} $<TARGET_OBJECTS:${main}>)
  target_link_libraries(${target} PRIVATE ${target}_needs)
endfunction()

set(CATRSM_MPI_ENVIRONMENT OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1)

# add_mpi_test(NAME RANKS TARGET [ARG...])
function(add_mpi_test name ranks target)
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${target}> ${ARGN})
  set_tests_properties(${name} PROPERTIES PROCESSORS ${ranks} ENVIRONMENT "${CATRSM_MPI_ENVIRONMENT};OPENBLAS_NUM_THREADS=1")
endfunction()

set(on_both_backends
  algorithms/accuracy.cpp algorithms/cholesky.cpp algorithms/chosen_plans.cpp algorithms/everyday.cpp algorithms/non_finite.cpp
  algorithms/random_problems.cpp algorithms/traps.cpp algorithms/flush_to_zero.cpp driver/blas_rules.cpp driver/errors.cpp comm/butterfly.cpp comm/overlap.cpp
  kernels/local_triangle.cpp matrix/matrices.cpp movement/moves.cpp)

# Doubles alone, on the simulator: the part that also runs under the sanitizers.
add_test_program(test_doubles catrsm_test_main catrsm::catrsm)
add_unit(test_doubles all ${on_both_backends} algorithms/guard_hunt.cpp algorithms/uneven_rounding.cpp comm/butterfly_costs.cpp comm/simulator.cpp core/amount.cpp core/arena.cpp
  core/list.cpp core/quotient.cpp core/sort.cpp distribution/index_distribution.cpp distribution/worked_examples.cpp)
add_test(NAME "simulated: doubles" COMMAND test_doubles)

add_test_program(test_models catrsm_test_main catrsm::catrsm Boost::headers)
add_unit(test_models builtin scalars/builtin.cpp)
add_unit(test_models users scalars/users.cpp)
add_unit(test_models awkward scalars/awkward.cpp)
add_unit(test_models outside comm/outside_models.cpp comm/serial.cpp plan/paper_costs.cpp plan/planner.cpp plan/predictions.cpp
  plan/workspace_limits.cpp)
add_unit(test_models formats scalars/formats.cpp)
# Intervals change the rounding mode, and the compiler must be told so.
target_compile_options(test_models_formats PRIVATE -frounding-math)
if(TARGET catrsm::blas)
  add_unit(test_models blas kernels/blas.cpp)
  target_link_libraries(test_models_blas PUBLIC catrsm::blas)
  find_package(LAPACK QUIET)
  if(LAPACK_FOUND)
    target_sources(test_models_blas PRIVATE algorithms/beside_lapack.cpp)
    target_link_libraries(test_models_blas PUBLIC LAPACK::LAPACK)
  endif()
endif()
add_test(NAME "simulated: other models" COMMAND test_models)

add_test_program(test_by_rows catrsm_test_main catrsm::catrsm)
add_unit(test_by_rows all matrix/row_major.cpp)
target_compile_definitions(test_by_rows_all PRIVATE EIGEN_DEFAULT_TO_ROW_MAJOR)
add_test(NAME "simulated: Eigen by rows" COMMAND test_by_rows)

add_test_program(test_ibm_long_double catrsm_test_main catrsm::catrsm)
add_unit(test_ibm_long_double all core/ibm_long_double.cpp)
add_test(NAME "IBM's long double" COMMAND test_ibm_long_double)

# The planner again, with every liberty that a compiler may take with arithmetic.
add_executable(plans_strict plan/print_plans.cpp)
add_executable(plans_loose plan/print_plans.cpp)
target_link_libraries(plans_strict PRIVATE catrsm::catrsm catrsm_settings)
target_link_libraries(plans_loose PRIVATE catrsm::catrsm catrsm_settings)
target_compile_options(plans_strict PRIVATE -ffp-contract=off)
target_compile_options(plans_loose PRIVATE -O2 -ffast-math)
add_test(NAME "plans do not depend on rounding" COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/plan/same_plans.sh
  $<TARGET_FILE:plans_strict> $<TARGET_FILE:plans_loose>)

add_test_program(test_files catrsm_test_main catrsm::catrsm)
add_unit(test_files all interop/machine_profile.cpp
  interop/matrix_market_read.cpp interop/matrix_market_refuse.cpp interop/matrix_market_write.cpp)
add_test(NAME files COMMAND test_files)

if(TARGET catrsm::mpi)
  add_library(catrsm_mpi_test_main OBJECT support/mpi_main.cpp)
  target_link_libraries(catrsm_mpi_test_main PUBLIC doctest::doctest MPI::MPI_CXX catrsm_settings)
  add_test_program(test_mpi catrsm_mpi_test_main catrsm::mpi)
  target_compile_definitions(test_mpi_needs INTERFACE CATRSM_TEST_MPI)
  add_unit(test_mpi doubles ${on_both_backends} comm/mpi.cpp)
  add_unit(test_mpi builtin scalars/builtin.cpp)
  add_unit(test_mpi users scalars/users.cpp)
  add_mpi_test("MPI: 6 ranks" 6 test_mpi)
endif()

find_package(Python3 QUIET COMPONENTS Interpreter)
if(Python3_FOUND)
  add_test(NAME "headers keep to their layers" COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/layers.py)
  add_test(NAME "the reference is in step" COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/docs/reference.py)
endif()

add_subdirectory(compile_fail)
if(TARGET catrsm_program)
  add_subdirectory(cli)
endif()
if(TARGET catrsm_scalapack)
  add_subdirectory(scalapack)
endif()
add_subdirectory(docs)
if(CATRSM_INSTALL)
  add_subdirectory(package)
endif()

foreach(example IN ITEMS simulated own_scalar own_kernels own_test gaussian_process)
  if(TARGET example_${example})
    add_test(NAME "example: ${example}" COMMAND example_${example})
  endif()
endforeach()
if(TARGET example_mpi)
  add_mpi_test("example: mpi" 4 example_mpi)
endif()
