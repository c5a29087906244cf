add_library(mistakes_none OBJECT mistakes.cpp)
target_link_libraries(mistakes_none PRIVATE catrsm::compiled catrsm_settings)

add_test(NAME "mistakes do not compile" COMMAND ${CMAKE_COMMAND}
  -DCOMPILER=${CMAKE_CXX_COMPILER} -DSOURCE=${CMAKE_CURRENT_SOURCE_DIR}/mistakes.cpp
  "-DINCLUDES=-I$<JOIN:$<TARGET_PROPERTY:mistakes_none,INCLUDE_DIRECTORIES>,$<SEMICOLON>-I>"
  -DFLAGS=$<$<STREQUAL:${CMAKE_CXX_COMPILER_ID},Clang>:-ferror-limit=0>
  -P ${CMAKE_CURRENT_SOURCE_DIR}/check.cmake)

if(TARGET catrsm::mpi)
  add_library(unsendable_none OBJECT unsendable.cpp)
  target_link_libraries(unsendable_none PRIVATE catrsm::mpi catrsm_settings)
  add_test(NAME "a scalar that cannot be sent gets one sentence" COMMAND_EXPAND_LISTS COMMAND sh -c
    "errors=$(\"$@\" 2>&1 | grep error:) && echo \"$errors\" | grep 'cannot send' && ! echo \"$errors\" | grep -v 'cannot send'"
    sh ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only -DUNSENDABLE -DOMPI_SKIP_MPICXX
    "-I$<JOIN:$<TARGET_PROPERTY:unsendable_none,INCLUDE_DIRECTORIES>,;-I>" ${CMAKE_CURRENT_SOURCE_DIR}/unsendable.cpp)
endif()

give_tests_a_timeout()
