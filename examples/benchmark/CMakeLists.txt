catrsm_skip_unless("the benchmark" catrsm_scalapack CLI11::CLI11 nlohmann_json::nlohmann_json)

# ScaLAPACK comes first, so that the plain names are its own.
add_executable(catrsm_compare compare.cpp)
target_link_libraries(catrsm_compare PRIVATE
  ${CATRSM_SCALAPACK} catrsm_scalapack MPI::MPI_CXX catrsm::catrsm CLI11::CLI11 nlohmann_json::nlohmann_json catrsm_settings)
target_compile_options(catrsm_compare PRIVATE -O1)  # Nothing that is timed is compiled here.
set_target_properties(catrsm_compare PROPERTIES OUTPUT_NAME compare ENABLE_EXPORTS ON)

if(TARGET catrsm_program)
  add_executable(catrsm_guard guard.cpp)
  target_link_libraries(catrsm_guard PRIVATE catrsm::compiled catrsm::mpi CLI11::CLI11 catrsm_settings)
  set_target_properties(catrsm_guard PROPERTIES OUTPUT_NAME guard)
  add_custom_target(catrsm_benchmark DEPENDS catrsm_compare catrsm_guard catrsm_program)
endif()
