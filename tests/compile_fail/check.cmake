# Compiles SOURCE with its mistakes, and looks in the errors for what each should say.
execute_process(COMMAND ${COMPILER} -std=c++20 -fsyntax-only -DMISTAKES ${INCLUDES} ${SOURCE}
  RESULT_VARIABLE status ERROR_VARIABLE errors)
file(READ ${SOURCE} code)
string(REGEX MATCHALL "// says: [^\n]+" sayings "${code}")
if(status EQUAL 0 OR NOT sayings)
  message(FATAL_ERROR "No mistake was found")
endif()
# The compiler quotes the source, comments and all.
string(REGEX REPLACE "// says: [^\n]+" "" errors "${errors}")
foreach(saying IN LISTS sayings)
  string(REPLACE "// says: " "" pattern "${saying}")
  if(NOT errors MATCHES "${pattern}")
    message(FATAL_ERROR "${errors}\nNo error says: ${pattern}")
  endif()
endforeach()
