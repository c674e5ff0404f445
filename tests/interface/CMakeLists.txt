# The public interface, on the best kernel of the CPU at hand.
# Not optimising these halves the build. The kernels' tests show what the optimiser does.
add_executable(test_interface adapter_test.cpp allocator_test.cpp broken_order_test.cpp changing_test.cpp
  members_test.cpp special_members_test.cpp values_test.cpp)
if(NOT SIMD_QUICKHEAP_TEST_SCOPE STREQUAL quick)
  target_sources(test_interface PRIVATE aliasing_test.cpp cost_test.cpp elements_test.cpp enum_test.cpp
    huge_sizes_test.cpp keys_test.cpp lookup_test.cpp top_k_test.cpp)
endif()
target_compile_options(test_interface PRIVATE ${unoptimised})
target_include_directories(test_interface PRIVATE "${PROJECT_SOURCE_DIR}/bench")
target_compile_options(test_interface PRIVATE ${host_flags})
target_link_libraries(test_interface PRIVATE test_support test_main catch2 Threads::Threads)
add_test(NAME interface COMMAND test_interface)

# Too long for the sanitizers, and the same on every kernel.
if(SIMD_QUICKHEAP_TEST_SCOPE STREQUAL all)
  add_executable(test_latency latency_test.cpp stall_test.cpp)
  target_compile_options(test_latency PRIVATE ${host_flags})
  target_link_libraries(test_latency PRIVATE test_support test_main catch2)
  add_test(NAME interface.latency COMMAND test_latency)
endif()

add_executable(precondition precondition.cpp)
target_link_libraries(precondition PRIVATE development checked Threads::Threads)
target_compile_options(precondition PRIVATE ${unoptimised})
function(expect_stop class member text)
  add_test(NAME precondition.${class}.${member} COMMAND precondition ${class}.${member})
  set_tests_properties(precondition.${class}.${member} PROPERTIES
    PASS_REGULAR_EXPRESSION "${class}: ${member}\\(\\) called ${text}" FAIL_REGULAR_EXPRESSION survived)
endfunction()

foreach(class IN ITEMS simd_quickheap indexed_queue addressable_queue)
  expect_stop(${class} top "on an empty queue")
  expect_stop(${class} pop "on an empty queue")
endforeach()
expect_stop(simd_quickheap replace_top "on an empty queue")
expect_stop(indexed_queue top_key "on an empty queue")
expect_stop(addressable_queue top_key "on an empty queue")
expect_stop(top_k worst "on an empty top_k")
foreach(member IN ITEMS push try_pop next)
  expect_stop(parallel_queue ${member} "on a worker that was moved from")
endforeach()
foreach(class IN ITEMS indexed_queue addressable_queue)
  add_test(NAME precondition.${class}.iterator COMMAND precondition ${class}.iterator)
  set_tests_properties(precondition.${class}.iterator PROPERTIES
    PASS_REGULAR_EXPRESSION "an iterator was used after its queue had changed" FAIL_REGULAR_EXPRESSION survived)
endforeach()
add_test(NAME precondition.inner COMMAND precondition inner)
set_tests_properties(precondition.inner PROPERTIES PASS_REGULAR_EXPRESSION "buffers.hpp, not i < capacity_")
expect_stop(indexed_queue key "for an id that is not queued")
expect_stop(addressable_queue key "for a handle that is not queued")
expect_stop(addressable_queue value "for a handle that is not queued")
