add_executable(inspected inspected.cpp)
target_link_libraries(inspected PRIVATE development Threads::Threads)
target_compile_options(inspected PRIVATE ${unoptimised} -g)
add_test(NAME gdb_printer COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/check"
  "${PROJECT_SOURCE_DIR}/tools/simd_quickheap_gdb.py" $<TARGET_FILE:inspected>)
set_tests_properties(gdb_printer PROPERTIES SKIP_RETURN_CODE 77)
