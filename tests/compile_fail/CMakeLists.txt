add_library(mistakes_none OBJECT mistakes.cpp)
target_link_libraries(mistakes_none PRIVATE catrsm::catrsm catrsm_settings)

set(includes "$<TARGET_PROPERTY:mistakes_none,INCLUDE_DIRECTORIES>")

# must_not_compile(NUMBER NAME ERROR_PATTERN)
function(must_not_compile number name pattern)
  add_test(NAME "must not compile: ${name}" COMMAND_EXPAND_LISTS
    COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only "-I$<JOIN:${includes},;-I>" -DMISTAKE=${number}
      ${CMAKE_CURRENT_SOURCE_DIR}/mistakes.cpp)
  set_tests_properties("must not compile: ${name}" PROPERTIES PASS_REGULAR_EXPRESSION "error.*${pattern}")
endfunction()

must_not_compile(1 "a scalar without division" "a / a")
must_not_compile(2 "a communicator without exchange" "comm.exchange")
must_not_compile(3 "collectives without allgather" "collectives.allgather")
must_not_compile(4 "a processor grid without rows" "grid.rows")
must_not_compile(5 "a layout without maps" "layout.rows")
must_not_compile(6 "kernels without a product" "kernels.multiply_add")
must_not_compile(7 "a const right-hand side" "B is overwritten, so it cannot be const")
must_not_compile(8 "mixed scalars" "must have the same scalar")
must_not_compile(9 "an integer scalar" "integral")
must_not_compile(10 "no triangle" "pass lower.A. or upper.A.")
