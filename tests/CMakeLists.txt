add_library(test_support OBJECT
  support/ledger.cpp support/oracle.cpp support/script.cpp support/subject.cpp)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC development)

# The kernels that this compiler can build, and the flags of each.
set(kernels scalar)
set(scalar_flags -DSIMD_QUICKHEAP_SCALAR)
if(SIMD_QUICKHEAP_WITHOUT_XSIMD)
  set(scalar_flags "")
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64|i.86)$")
  list(APPEND kernels avx2 avx512)
  set(avx2_flags -mavx2)
  set(avx512_flags -mavx512f)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64|ARM64)$")
  list(APPEND kernels neon)
endif()

# subjects_<kernel>: the queues under test, built for that kernel.
foreach(kernel IN LISTS kernels)
  set(parts numbers records idioms)
  if(SIMD_QUICKHEAP_TEST_SCOPE STREQUAL smoke)
    set(parts sample)
  endif()
  if(kernel STREQUAL scalar)
    list(APPEND parts opaque)
  endif()
  list(TRANSFORM parts REPLACE ".+" "kernels/subjects_\\0.cpp")
  add_library(subjects_${kernel} OBJECT ${parts})
  target_link_libraries(subjects_${kernel} PUBLIC development)
  target_include_directories(subjects_${kernel} PUBLIC .)
  target_compile_options(subjects_${kernel} PUBLIC
    ${${kernel}_flags} -DSIMD_QUICKHEAP_TESTED_KERNEL=${kernel})
endforeach()

if(SIMD_QUICKHEAP_FUZZ)
  add_subdirectory(fuzz)
endif()
if(NOT BUILD_TESTING)
  return()
endif()

need_catch2()
add_library(test_main OBJECT support/main.cpp)
target_link_libraries(test_main PUBLIC catch2)
target_compile_options(test_main PRIVATE -O0)

if(avx2 IN_LIST kernels AND NOT CMAKE_CROSSCOMPILING)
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
