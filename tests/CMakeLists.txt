find_package(doctest REQUIRED)
find_package(Boost REQUIRED CONFIG)
include(Testing.cmake)

# These files are built twice: for the simulator, and for MPI.
set(about_accuracy algorithms/accuracy.cpp algorithms/cholesky.cpp algorithms/flush_to_zero.cpp
  algorithms/lu.cpp algorithms/non_finite.cpp algorithms/qr.cpp algorithms/traps.cpp)
set(about_the_rest algorithms/chosen_plans.cpp algorithms/everyday.cpp algorithms/pipelined.cpp
  algorithms/random_problems.cpp comm/butterfly.cpp comm/overlap.cpp comm/gateways.cpp driver/blas_rules.cpp
  driver/errors.cpp kernels/local_triangle.cpp kernels/threads.cpp matrix/matrices.cpp movement/moves.cpp
  movement/permutations.cpp interop/collective_files.cpp)

# ---- On simulated ranks

add_test_program(test_accuracy catrsm_test_main catrsm_checked_doubles)
add_unit(test_accuracy all ${about_accuracy} algorithms/guard_hunt.cpp algorithms/hard_fits.cpp
  algorithms/uneven_rounding.cpp)
add_test(NAME "simulated: accuracy" COMMAND test_accuracy)

add_test_program(test_doubles catrsm_test_main catrsm_checked_doubles)
add_unit(test_doubles rest ${about_the_rest} comm/butterfly_costs.cpp comm/simulated_nodes.cpp
  comm/simulator.cpp comm/timeline.cpp core/amount.cpp core/arena.cpp core/list.cpp core/quotient.cpp core/sort.cpp
  distribution/index_distribution.cpp distribution/worked_examples.cpp kernels/packing_once.cpp)
add_test(NAME "simulated: doubles" COMMAND test_doubles)

add_test_program(test_models catrsm_test_main catrsm_checked Boost::headers)
add_unit(test_models scalars scalars/awkward.cpp scalars/users.cpp)
add_unit(test_models compiled comm/outside_models.cpp comm/serial.cpp plan/exhaustive_search.cpp
  plan/paper_costs.cpp plan/planner.cpp plan/predictions.cpp plan/tracing.cpp plan/workspace_limits.cpp
  scalars/builtin.cpp cli/residuals.cpp ../examples/cli/checking_kernels.cpp)
add_unit(test_models formats scalars/formats.cpp)
# Intervals change the rounding mode, and the compiler must be told so.
target_compile_options(test_models_formats PRIVATE -frounding-math)
if(TARGET catrsm::blas)
  target_sources(test_models_compiled PRIVATE kernels/blas.cpp)
  target_link_libraries(test_models_compiled PUBLIC catrsm::blas ${CMAKE_DL_LIBS})
  find_package(LAPACK QUIET)
  if(LAPACK_FOUND)
    target_sources(test_models_compiled PRIVATE algorithms/beside_lapack.cpp)
    target_link_libraries(test_models_compiled PUBLIC LAPACK::LAPACK)
  endif()
endif()
add_test(NAME "simulated: other models" COMMAND test_models)

add_test_program(test_owning_scalar catrsm_test_main catrsm::catrsm)
add_unit(test_owning_scalar all scalars/owning.cpp)
add_test(NAME "simulated: a scalar that owns memory" COMMAND test_owning_scalar)

# This one uses the headers alone, as a user does by default.
add_test_program(test_by_rows catrsm_test_main catrsm::catrsm)
add_unit(test_by_rows all matrix/row_major.cpp)
target_compile_definitions(test_by_rows_all PRIVATE EIGEN_DEFAULT_TO_ROW_MAJOR)
add_test(NAME "simulated: Eigen by rows" COMMAND test_by_rows)

# ---- On MPI

if(TARGET catrsm::mpi)
  add_library(catrsm_mpi_test_main OBJECT support/mpi_main.cpp)
  target_link_libraries(catrsm_mpi_test_main PUBLIC doctest::doctest MPI::MPI_CXX catrsm_settings)
  add_test_program(test_mpi catrsm_mpi_test_main catrsm::mpi catrsm_checked)
  target_compile_definitions(test_mpi_needs INTERFACE CATRSM_TEST_MPI)
  add_unit(test_mpi doubles ${about_accuracy} ${about_the_rest} interop/mpi_io.cpp scalars/builtin.cpp)
  add_unit(test_mpi backend comm/mpi.cpp comm/mpi_nodes.cpp scalars/users.cpp scalars/owning.cpp)
  add_mpi_test("MPI: 6 ranks" 6 test_mpi)
endif()

# ---- With many digits

if(TARGET PkgConfig::catrsm_mpfr AND TARGET catrsm_qd)
  set(many_digits PkgConfig::catrsm_mpfr catrsm_qd Boost::headers)
  add_test_program(test_slices catrsm_test_main catrsm_checked_doubles ${many_digits})
  add_unit(test_slices all kernels/sliced_products.cpp)
  add_test(NAME "sliced products" COMMAND test_slices)
  if(TARGET catrsm::mpi)
    add_test_program(test_families catrsm_mpi_test_main catrsm::mpi catrsm_checked_doubles ${many_digits})
    target_compile_definitions(test_families_needs INTERFACE CATRSM_TEST_BOTH)
    add_unit(test_families all scalars/families.cpp)
    add_mpi_test("simulated and MPI: families of scalars" 6 test_families)
  endif()
endif()

# ---- With no ranks

# The packed kernels are tested as a newcomer builds them: at -O2, and for no particular processor.
add_executable(test_packed kernels/packed_products.cpp kernels/packed_triangles.cpp support/instruction_sets.cpp
  $<TARGET_OBJECTS:catrsm_test_main>)
set_target_properties(test_packed PROPERTIES UNITY_BUILD ON)
target_link_libraries(test_packed PRIVATE catrsm::catrsm catrsm_checks catrsm_warnings doctest::doctest)
target_compile_definitions(test_packed PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
target_compile_options(test_packed PRIVATE $<$<CONFIG:Release>:-O2>)
add_test(NAME "packed kernels" COMMAND test_packed)

add_test_program(test_files catrsm_test_main catrsm::catrsm)
add_unit(test_files all interop/machine_profile.cpp interop/matrix_market_read.cpp interop/matrix_market_refuse.cpp
  interop/matrix_market_write.cpp interop/npy_format.cpp interop/stripes.cpp)
add_test(NAME files COMMAND test_files)

add_test_program(test_ibm_long_double catrsm_test_main catrsm::catrsm)
add_unit(test_ibm_long_double all core/ibm_long_double.cpp)
add_test(NAME "IBM's long double" COMMAND test_ibm_long_double)

# The planner is built twice, once with every liberty that a compiler may take with arithmetic.
add_executable(plans_strict plan/print_plans.cpp)
add_executable(plans_loose plan/print_plans.cpp)
target_link_libraries(plans_strict PRIVATE catrsm::catrsm catrsm_settings)
target_link_libraries(plans_loose PRIVATE catrsm::catrsm catrsm_settings)
target_compile_options(plans_strict PRIVATE -ffp-contract=off)
target_compile_options(plans_loose PRIVATE -O2 -ffast-math)
add_test(NAME "plans do not depend on rounding" COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/plan/same_plans.sh
  $<TARGET_FILE:plans_strict> $<TARGET_FILE:plans_loose>)

add_executable(precondition_checked core/precondition.cpp)
add_executable(precondition_unchecked core/precondition.cpp)
target_link_libraries(precondition_checked PRIVATE catrsm::catrsm catrsm_checks catrsm_settings)
target_link_libraries(precondition_unchecked PRIVATE catrsm::catrsm catrsm_settings)
add_test(NAME "a broken precondition stops the tests" COMMAND sh -c
  "! message=$(\"$0\" 2>&1) && echo \"$message\" | grep 'precondition failed: rows == cols'"
  $<TARGET_FILE:precondition_checked>)
add_test(NAME "preconditions are off in a user's build" COMMAND precondition_unchecked)

find_package(Python3 QUIET COMPONENTS Interpreter)
if(Python3_FOUND)
  add_test(NAME "headers keep to their layers" COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/layers.py)
  add_test(NAME "the reference is in step" COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/docs/reference.py)
endif()

# ---- With NumPy

# The Python that comes first on the path may not be the system's, for which a package manager installs NumPy.
foreach(python IN ITEMS ${Python3_EXECUTABLE} /usr/bin/python3)
  execute_process(COMMAND ${python} -c "import numpy" RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(status EQUAL 0 AND NOT python_with_numpy)
    set(python_with_numpy ${python})
  endif()
endforeach()

# add_numpy_test(NAME SCRIPT TARGET) runs a script with the paths of a program and of mpiexec.
function(add_numpy_test name script target)
  add_test(NAME ${name}
    COMMAND ${python_with_numpy} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} $<TARGET_FILE:${target}> ${MPIEXEC_EXECUTABLE})
  set_tests_properties(${name} PROPERTIES PROCESSORS 2 ENVIRONMENT "${CATRSM_MPI_ENVIRONMENT}")
endfunction()

if(python_with_numpy AND TARGET catrsm::mpi)
  add_executable(npy_copy interop/npy_copy.cpp)
  target_link_libraries(npy_copy PRIVATE catrsm::mpi catrsm_checked catrsm_settings)
  add_numpy_test("NumPy: round trips" interop/numpy_round_trip.py npy_copy)
  if(TARGET catrsm_program)
    add_numpy_test("NumPy: the program" cli/numpy_files.py catrsm_program)
  endif()
else()
  message(STATUS "Skipping the tests with NumPy, which need it and MPI")
endif()

# ---- The programs, the manual and the package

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

foreach(example IN ITEMS simulated own_scalar own_kernels own_test gaussian_process scattering polynomial_fit)
  if(TARGET example_${example})
    add_test(NAME "example: ${example}" COMMAND example_${example})
  endif()
endforeach()
if(TARGET example_mpi)
  add_mpi_test("example: mpi" 4 example_mpi)
endif()
if(TARGET example_hilbert)
  add_test(NAME "example: hilbert" COMMAND example_hilbert)
  add_mpi_test("example: hilbert, under MPI" 4 example_hilbert --mpi)
endif()

give_tests_a_timeout()
# CTest starts the costliest tests first, so that the short ones fill in at the end.
set_tests_properties("simulated: accuracy" "simulated: doubles" "simulated: other models" PROPERTIES COST 1000)
