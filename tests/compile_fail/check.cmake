# Compiles misuse.cpp with a macro, and requires exactly that many errors, and a text.
separate_arguments(FLAGS NATIVE_COMMAND "${FLAGS}")
set(ENV{LC_ALL} C)
execute_process(
  COMMAND "${CXX}" -std=c++20 ${FLAGS} -fsyntax-only "${CMAKE_CURRENT_LIST_DIR}/misuse.cpp"
  OUTPUT_VARIABLE output ERROR_VARIABLE output)
string(REGEX MATCHALL " error:" errors "${output}")
list(LENGTH errors count)
if(NOT count EQUAL ERRORS OR NOT "_${output}" MATCHES "${TEXT}")
  message(FATAL_ERROR "Expected ${ERRORS} error(s) and '${TEXT}', but got ${count}:\n${output}")
endif()
