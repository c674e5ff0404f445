# Builds an example, and tests that it prints the lines given.
function(add_example name)
  if(NOT TARGET ${name})
    add_executable(${name} ${name}.cpp)
    target_link_libraries(${name} PRIVATE development Threads::Threads)
  endif()
  list(JOIN ARGN "\n" expected)
  add_test(NAME example.${name} COMMAND ${name})
  set_tests_properties(example.${name} PROPERTIES PASS_REGULAR_EXPRESSION "^${expected}\n$")
endfunction()

add_example(a_star "the cheapest path costs 310"
  "934 cells expanded, fewer than by std::priority_queue with the estimate alone")
add_example(dijkstra "vertex 0 is 0 away" "vertex 1 is 5 away" "vertex 2 is 2 away"
  "vertex 3 is 6 away" "vertex 4 is out of reach")
add_example(timer_queue "30 ms: a reply arrives" "130 ms: idle, closing" "too late to cancel")
add_example(event_simulator "8: the bakery opens"
  "9: the first customer orders" "9: the second customer orders" "9: the third customer orders"
  "9.5: the first customer leaves" "9.5: the second customer leaves" "9.5: the third customer leaves")
add_example(scheduler "cancelled 1" "send the request" "log the request" "close the connection")
add_example(top_k "nearest to the last query:" "50052, 49899" "49951, 50104" "50153, 49694"
  "a query looked at 637 of 100003 points")
add_example(branch_and_bound "the best load is worth 146999" "one thread finds the same")
add_example(thread_pool "page the operator" "send the invoice" "send the receipt" "compact the log"
  "the answer is 42" "too late to submit")
add_example(timer_thread "an earlier deadline wakes the thread" "cancelled in time"
  "the callback has finished" "too late to cancel, but no longer running")
set_tests_properties(example.branch_and_bound example.thread_pool example.timer_thread PROPERTIES
  TIMEOUT 60 LABELS threads)

# It takes files, so tests/examples has its test.
if(SIMD_QUICKHEAP_TEST_SCOPE STREQUAL all)
  add_executable(merge_files merge_files.cpp)
  target_link_libraries(merge_files PRIVATE development)
endif()

find_path(SIMD_QUICKHEAP_BOOST_INCLUDE_DIR boost/graph/dijkstra_shortest_paths.hpp)
if(SIMD_QUICKHEAP_BOOST_INCLUDE_DIR AND SIMD_QUICKHEAP_TEST_SCOPE STREQUAL all)
  add_example(boost_graph "the same distances as with Boost's own queue")
  target_include_directories(boost_graph SYSTEM PRIVATE "${SIMD_QUICKHEAP_BOOST_INCLUDE_DIR}")
  target_compile_options(boost_graph PRIVATE ${unoptimised})
endif()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$" AND NOT MSVC)
  add_executable(dispatch dispatch/main.cpp)
  target_link_libraries(dispatch PRIVATE development)
  # Lowest first: of the inline functions that the files share, the linker keeps the first copy.
  foreach(variant IN ITEMS baseline avx512)
    add_library(hot_${variant} OBJECT dispatch/hot.cpp)
    target_link_libraries(hot_${variant} PRIVATE development)
    target_compile_options(hot_${variant} PRIVATE ${${variant}_flags} -DSIMULATE=simulate_${variant})
    target_link_libraries(dispatch PRIVATE hot_${variant})
  endforeach()
  add_example(dispatch "kernel (scalar|avx2|avx512), end time 50000")
endif()
