add_executable(test_timer_examples timers.cpp)
target_link_libraries(test_timer_examples PRIVATE development Threads::Threads)
# The examples' main functions have no return statement, and get other names here.
target_compile_options(test_timer_examples PRIVATE ${unoptimised} ${no_warnings})
add_test(NAME example.timers_in_odd_use COMMAND test_timer_examples)
set_tests_properties(example.timers_in_odd_use PROPERTIES TIMEOUT 60)

if(UNIX)
  add_test(NAME example.merge_files COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/merge" $<TARGET_FILE:merge_files>)
endif()
