# Turns on the library's own assertions.
add_library(checked INTERFACE)
target_compile_definitions(checked INTERFACE SIMD_QUICKHEAP_CHECKED)

add_library(test_support OBJECT
  support/ledger.cpp support/oracle.cpp support/script.cpp support/subject.cpp)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC development checked)

include(kernels.cmake)

# subjects_<kernel>: the queues under test, built for that kernel.
foreach(kernel IN LISTS kernels)
  set(parts core)
  if(kernel IN_LIST thorough_kernels)
    list(APPEND parts numbers records idioms changing top_k)
  elseif(NOT SIMD_QUICKHEAP_TEST_SCOPE STREQUAL quick)
    list(APPEND parts sample)
  endif()
  if(kernel STREQUAL scalar AND NOT SIMD_QUICKHEAP_TEST_SCOPE STREQUAL quick)
    list(APPEND parts opaque changing top_k)
  endif()
  list(REMOVE_DUPLICATES parts)
  list(TRANSFORM parts REPLACE ".+" "kernels/subjects_\\0.cpp")
  add_library(subjects_${kernel} OBJECT ${parts})
  target_link_libraries(subjects_${kernel} PUBLIC development checked)
  target_include_directories(subjects_${kernel} PUBLIC .)
  target_compile_options(subjects_${kernel} PUBLIC
    ${${kernel}_flags} -DSIMD_QUICKHEAP_TESTED_KERNEL=${kernel})
  target_compile_options(subjects_${kernel} PRIVATE ${SIMD_QUICKHEAP_SUBJECT_FLAGS})
  if(NOT kernel IN_LIST runnable_kernels AND SIMD_QUICKHEAP_TEST_SCOPE STREQUAL all)
    target_compile_options(subjects_${kernel} PRIVATE ${unoptimised})
  endif()
endforeach()

if(SIMD_QUICKHEAP_FUZZ)
  add_subdirectory(fuzz)
endif()
if(NOT BUILD_TESTING)
  return()
endif()

need_catch2()
# Link it last: the linker keeps the first copy of each template, and these are not optimised.
add_library(test_main OBJECT support/main.cpp)
target_link_libraries(test_main PUBLIC catch2)
target_compile_options(test_main PRIVATE ${unoptimised})

if(avx2 IN_LIST kernels AND NOT CMAKE_CROSSCOMPILING AND NOT MSVC)
  add_executable(if_cpu_runs support/if_cpu_runs.cpp)
endif()

# Runs a program built for a kernel, or reports it as skipped where the CPU lacks that.
function(add_kernel_test name kernel program)
  if(TARGET if_cpu_runs)
    add_test(NAME ${name} COMMAND if_cpu_runs ${kernel} $<TARGET_FILE:${program}> ${ARGN})
    set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
  else()
    add_test(NAME ${name} COMMAND ${program} ${ARGN})
  endif()
endfunction()

add_subdirectory(kernels)
add_subdirectory(interface)
if(TARGET graphs)
  add_subdirectory(graphs)
endif()
if(SIMD_QUICKHEAP_TEST_SCOPE STREQUAL all)
  add_subdirectory(builds)
  add_subdirectory(compile_fail)
  add_subdirectory(consumers)
  add_subdirectory(debugger)
  add_subdirectory(manual)
endif()
