# The public interface, on the best kernel of the CPU at hand.
add_executable(test_interface adapter_test.cpp allocator_test.cpp broken_order_test.cpp cost_test.cpp
  elements_test.cpp lookup_test.cpp members_test.cpp special_members_test.cpp)
target_include_directories(test_interface PRIVATE "${PROJECT_SOURCE_DIR}/bench")
target_compile_options(test_interface PRIVATE ${host_flags})
target_link_libraries(test_interface PRIVATE test_main test_support catch2)
# Halves the build. The kernels' tests show what the optimiser does.
set_source_files_properties(adapter_test.cpp allocator_test.cpp elements_test.cpp lookup_test.cpp
  members_test.cpp special_members_test.cpp PROPERTIES COMPILE_OPTIONS ${unoptimised})
add_test(NAME interface COMMAND test_interface)

add_executable(empty_queue empty_queue.cpp)
target_link_libraries(empty_queue PRIVATE development)
foreach(member IN ITEMS top pop replace_top)
  add_test(NAME empty_queue.${member} COMMAND empty_queue ${member})
  set_tests_properties(empty_queue.${member} PROPERTIES
    PASS_REGULAR_EXPRESSION " ${member}\\(\\) called on an empty queue" FAIL_REGULAR_EXPRESSION survived)
endforeach()
