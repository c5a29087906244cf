if(NOT TARGET catrsm_program OR NOT MPIEXEC_EXECUTABLE)
  message(STATUS "Skipping the tests of the catrsm program, which need it and mpiexec")
  return()
endif()
find_package(nlohmann_json REQUIRED CONFIG)

add_library(pretend_nodes MODULE pretend_nodes.cpp)
target_link_libraries(pretend_nodes PRIVATE MPI::MPI_CXX catrsm_settings)

add_executable(test_cli answers.cpp memory_limits.cpp plan_and_bench.cpp refusals.cpp standard_streams.cpp
  summary.cpp timeline.cpp under_mpirun.cpp)
# One unit, unoptimised: the matrices are tiny, so compiling takes longer than running.
set_target_properties(test_cli PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
add_library(test_cli_unoptimised INTERFACE)  # Linked last, so that its flag comes last.
target_compile_options(test_cli_unoptimised INTERFACE -O0)
target_link_libraries(test_cli PRIVATE
  catrsm_test_main catrsm_settings catrsm::catrsm nlohmann_json::nlohmann_json test_cli_unoptimised)
target_compile_definitions(test_cli PRIVATE
  CATRSM_VERSION="${PROJECT_VERSION}"
  CATRSM_PROGRAM="$<TARGET_FILE:catrsm_program>"
  CATRSM_PRETEND_NODES="$<TARGET_FILE:pretend_nodes>"
  CATRSM_MPIEXEC="${MPIEXEC_EXECUTABLE}")
add_dependencies(test_cli catrsm_program pretend_nodes)

add_test(NAME cli COMMAND test_cli --test-suite-exclude=mpirun)
add_test(NAME cli_under_mpirun COMMAND test_cli --test-suite=mpirun)
set_tests_properties(cli_under_mpirun PROPERTIES ENVIRONMENT "${CATRSM_MPI_ENVIRONMENT}")

# The reader and the writer of whole Eigen matrices, with Eigen's other storage order.
add_executable(test_row_major ../interop/matrix_market_read.cpp ../interop/matrix_market_write.cpp)
set_target_properties(test_row_major PROPERTIES UNITY_BUILD ON)
target_compile_definitions(test_row_major PRIVATE EIGEN_DEFAULT_TO_ROW_MAJOR)
target_link_libraries(test_row_major PRIVATE catrsm_test_main catrsm_settings catrsm::catrsm test_cli_unoptimised)
add_test(NAME "files: Eigen by rows" COMMAND test_row_major)

give_tests_a_timeout()
