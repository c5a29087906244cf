set(dependencies catrsm::mpi catrsm::blas CLI11::CLI11 nlohmann_json::nlohmann_json)
foreach(dependency IN LISTS dependencies)
  if(NOT TARGET ${dependency})
    message(STATUS "Skipping the catrsm program, which needs ${dependency}")
    return()
  endif()
endforeach()

add_executable(catrsm_program
  call_on_mpi.cpp call_simulated.cpp  # the slowest to compile go first
  arguments.cpp commands.cpp main.cpp operands.cpp processes.cpp residual.cpp summary.cpp)
target_link_libraries(catrsm_program PRIVATE ${dependencies} catrsm_settings)
set_target_properties(catrsm_program PROPERTIES
  OUTPUT_NAME catrsm
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
