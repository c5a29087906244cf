add_library(mistakes_none OBJECT mistakes.cpp)
target_link_libraries(mistakes_none PRIVATE catrsm::compiled catrsm_settings)

add_test(NAME "mistakes do not compile" COMMAND ${CMAKE_COMMAND}
  -DCOMPILER=${CMAKE_CXX_COMPILER} -DSOURCE=${CMAKE_CURRENT_SOURCE_DIR}/mistakes.cpp
  "-DINCLUDES=-I$<JOIN:$<TARGET_PROPERTY:mistakes_none,INCLUDE_DIRECTORIES>,$<SEMICOLON>-I>"
  -DFLAGS=$<$<STREQUAL:${CMAKE_CXX_COMPILER_ID},Clang>:-ferror-limit=0>
  -P ${CMAKE_CURRENT_SOURCE_DIR}/check.cmake)

give_tests_a_timeout()
