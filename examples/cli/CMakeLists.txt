set(dependencies catrsm::compiled catrsm::mpi CLI11::CLI11 nlohmann_json::nlohmann_json)
catrsm_skip_unless("the catrsm program" ${dependencies})

# The files that only join things up spend their time in the same headers, so they are built as one unit.
set(light checking_kernels.cpp commands.cpp demonstration.cpp file_names.cpp main.cpp operand_checks.cpp
  processes.cpp profiling.cpp ranking_table.cpp startup.cpp summary.cpp time_shares.cpp)
add_executable(catrsm_program call_on_mpi.cpp call_simulated.cpp call_dry.cpp arguments.cpp ${light})
set_source_files_properties(${light} PROPERTIES UNITY_GROUP light)
set_source_files_properties(arguments.cpp PROPERTIES COMPILE_OPTIONS -Og)
target_compile_definitions(catrsm_program PRIVATE CATRSM_VERSION="${PROJECT_VERSION}")
target_link_libraries(catrsm_program PRIVATE ${dependencies} catrsm_settings)
set_target_properties(catrsm_program PROPERTIES
  UNITY_BUILD ON
  UNITY_BUILD_MODE GROUP
  OUTPUT_NAME catrsm
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
