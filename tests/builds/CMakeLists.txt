# Programs whose flags, macros or attributes are the test.

function(add_build name source)
  foreach(kernel IN LISTS kernels)
    add_executable(${name}_${kernel} ${source})
    target_link_libraries(${name}_${kernel} PRIVATE development Threads::Threads)
    target_compile_options(${name}_${kernel} PRIVATE ${${kernel}_flags} ${ARGN})
    add_kernel_test(build.${name}.${kernel} ${kernel} ${name}_${kernel})
  endforeach()
endfunction()

find_package(Threads REQUIRED)
add_build(foreign_macros foreign_macros.cpp ${unoptimised})
if(UNIX)
  add_build(small_stack small_stack.cpp ${unoptimised})
  add_test(NAME build.other_platforms COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/other-platforms"
    "${CMAKE_COMMAND}" "${PROJECT_SOURCE_DIR}")
endif()
if(avx2 IN_LIST kernels AND NOT MSVC)
  add_executable(target_attribute target_attribute.cpp)
  target_link_libraries(target_attribute PRIVATE development)
  add_kernel_test(build.target_attribute avx2 target_attribute)
endif()
