find_package(Threads REQUIRED)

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

add_example(a_star "the cheapest path costs 22")
add_example(event_simulator "8: the bakery opens"
  "9: the first customer orders" "9: the second customer orders" "9: the third customer orders"
  "9.5: the first customer leaves" "9.5: the second customer leaves" "9.5: the third customer leaves")
add_example(scheduler "cancelled 1" "send the request" "log the request" "close the connection")
add_example(top_k 1000002 1000001 1000000 999999 999998)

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
