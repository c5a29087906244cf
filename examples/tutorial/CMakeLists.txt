# The tutorials take far longer to build than to run, so they are only lightly optimized.
set(CMAKE_CXX_FLAGS_RELEASE -Og)

# add_example(NAME LIBRARY...)
function(add_example name)
  catrsm_skip_unless("the example ${name}" ${ARGN})
  add_executable(example_${name} ${name}.cpp)
  target_link_libraries(example_${name} PRIVATE catrsm::compiled ${ARGN} catrsm_settings)
  set_target_properties(example_${name} PROPERTIES OUTPUT_NAME ${name})
endfunction()

find_package(doctest QUIET)

add_example(simulated)
add_example(mpi catrsm::mpi)
add_example(own_scalar)
add_example(own_kernels)
add_example(own_test doctest::doctest)
add_example(gaussian_process)
add_example(scattering)
add_example(polynomial_fit)
add_example(hilbert catrsm::mpi PkgConfig::catrsm_mpfr)
