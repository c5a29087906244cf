# The C++ in the manual. The README's first block is a whole program, which the package tests build and run.
# So is the manual's MPI program, which is built and run here. Any other is only compiled: as it stands if it starts
# with a declaration, or else among the names in context.hpp.

file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/*.md)
list(PREPEND pages ${PROJECT_SOURCE_DIR}/README.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${pages})

set(snippets "#include \"context.hpp\"\n")
set(count 0)
foreach(page IN LISTS pages)
  file(READ ${page} rest)
  while(rest MATCHES "```cpp\n([^`]*)```(.*)")
    set(code "${CMAKE_MATCH_1}")
    set(rest "${CMAKE_MATCH_2}")
    if(count EQUAL 0)
      file(CONFIGURE OUTPUT readme.cpp CONTENT "@code@" @ONLY)
    elseif(code MATCHES "MPI_Init")
      file(CONFIGURE OUTPUT with_mpi.cpp CONTENT "@code@" @ONLY)
    elseif(code MATCHES "^(#include|struct|template)")
      string(APPEND snippets "${code}")
    else()
      string(APPEND snippets "template <> void Context::snippet<${count}>() {\n${code}}\n")
    endif()
    math(EXPR count "${count} + 1")
  endwhile()
endforeach()
file(CONFIGURE OUTPUT snippets.cpp CONTENT "@snippets@" @ONLY)

if(TARGET catrsm::mpi AND TARGET catrsm::blas)
  add_library(docs_snippets OBJECT EXCLUDE_FROM_ALL context.hpp)
  set_source_files_properties(context.hpp PROPERTIES LANGUAGE CXX)  # so that the linter sees it
  target_link_libraries(docs_snippets PRIVATE catrsm::mpi catrsm::blas catrsm_settings)
  add_test(NAME "the manual's code compiles" COMMAND_EXPAND_LISTS COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only
    -DOMPI_SKIP_MPICXX "-I$<JOIN:$<TARGET_PROPERTY:docs_snippets,INCLUDE_DIRECTORIES>,;-I>" -I${CMAKE_CURRENT_SOURCE_DIR}
    ${CMAKE_CURRENT_BINARY_DIR}/snippets.cpp)
endif()

if(TARGET catrsm::mpi)
  add_executable(docs_with_mpi ${CMAKE_CURRENT_BINARY_DIR}/with_mpi.cpp)
  target_link_libraries(docs_with_mpi PRIVATE catrsm::mpi catrsm_checked catrsm_settings)
  add_mpi_test("the manual's MPI program" 3 docs_with_mpi)
endif()

give_tests_a_timeout()
