# parallel_queue. A test that hangs fails by the time limit.
add_executable(test_threads turns_test.cpp threads_test.cpp lifetime_test.cpp)
target_link_libraries(test_threads PRIVATE test_support test_main catch2 Threads::Threads)
target_include_directories(test_threads PRIVATE "${PROJECT_SOURCE_DIR}/bench")
# The locks are the same on every kernel, and this one builds fastest.
target_compile_definitions(test_threads PRIVATE SIMD_QUICKHEAP_SCALAR)
set_source_files_properties(turns_test.cpp PROPERTIES COMPILE_OPTIONS "${unoptimised}")
add_test(NAME threads COMMAND test_threads)
set_tests_properties(threads PROPERTIES TIMEOUT 240 LABELS threads)
