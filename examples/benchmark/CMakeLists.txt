catrsm_skip_unless("the benchmark" catrsm_scalapack CLI11::CLI11 nlohmann_json::nlohmann_json)

# ScaLAPACK comes first, so that the plain names are its own.
add_executable(catrsm_compare compare.cpp)
target_link_libraries(catrsm_compare PRIVATE
  ${CATRSM_SCALAPACK} catrsm_scalapack MPI::MPI_CXX catrsm::catrsm CLI11::CLI11 nlohmann_json::nlohmann_json catrsm_settings)
target_compile_options(catrsm_compare PRIVATE -O1)  # Nothing that is timed is compiled here.
set_target_properties(catrsm_compare PROPERTIES OUTPUT_NAME compare ENABLE_EXPORTS ON)

# This one is built as a newcomer's program would be: from the headers alone, and for no particular processor.
add_executable(catrsm_one_rank EXCLUDE_FROM_ALL one_rank.cpp)
target_link_libraries(catrsm_one_rank PRIVATE
  catrsm::catrsm CLI11::CLI11 nlohmann_json::nlohmann_json catrsm_warnings ${CMAKE_DL_LIBS})
set_target_properties(catrsm_one_rank PROPERTIES OUTPUT_NAME one_rank)

if(TARGET catrsm_program)
  add_executable(catrsm_guard EXCLUDE_FROM_ALL guard.cpp)
  target_link_libraries(catrsm_guard PRIVATE catrsm::compiled catrsm::mpi CLI11::CLI11 catrsm_settings)
  set_target_properties(catrsm_guard PROPERTIES OUTPUT_NAME guard)
  add_executable(catrsm_fit EXCLUDE_FROM_ALL fit.cpp)
  target_link_libraries(catrsm_fit PRIVATE
    ${CATRSM_SCALAPACK} catrsm::compiled catrsm::mpi CLI11::CLI11 nlohmann_json::nlohmann_json catrsm_settings)
  set_target_properties(catrsm_fit PROPERTIES OUTPUT_NAME fit)
  add_executable(catrsm_files EXCLUDE_FROM_ALL files.cpp)
  target_link_libraries(catrsm_files PRIVATE catrsm::compiled catrsm::mpi CLI11::CLI11 catrsm_settings)
  set_target_properties(catrsm_files PROPERTIES OUTPUT_NAME files)
  add_custom_target(catrsm_benchmark
    DEPENDS catrsm_compare catrsm_files catrsm_fit catrsm_guard catrsm_one_rank catrsm_program)
endif()

# This one is built as a newcomer's program would be, too.
if(TARGET catrsm_benchmark AND TARGET PkgConfig::catrsm_mpfr)
  add_executable(catrsm_digits EXCLUDE_FROM_ALL digits.cpp)
  target_link_libraries(catrsm_digits PRIVATE
    catrsm::catrsm PkgConfig::catrsm_mpfr Boost::headers CLI11::CLI11 nlohmann_json::nlohmann_json catrsm_warnings)
  set_target_properties(catrsm_digits PROPERTIES OUTPUT_NAME digits)
  add_dependencies(catrsm_benchmark catrsm_digits)
endif()
