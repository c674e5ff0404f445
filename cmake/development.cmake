# Settings for the project's own programs. No consumer sees this file.
if(NOT DEFINED CMAKE_CXX_STANDARD)
  set(CMAKE_CXX_STANDARD 20)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

option(SIMD_QUICKHEAP_WERROR "Treat warnings in the project's own programs as errors" OFF)
option(SIMD_QUICKHEAP_WITHOUT_XSIMD "Build the project's own programs as if xsimd were absent" OFF)
set(SIMD_QUICKHEAP_TEST_SCOPE all CACHE STRING
  "all; quick, for every class on each kernel of this CPU; library, for the queue's own tests; kernels, for those with every queue type on every kernel; or smoke")
set(SIMD_QUICKHEAP_SUBJECT_FLAGS "" CACHE STRING "Further flags for the queues under test, but not for the oracle")

include("${CMAKE_CURRENT_LIST_DIR}/flags.cmake")
add_library(development INTERFACE)
target_link_libraries(development INTERFACE simd_quickheap)
target_compile_options(development INTERFACE
  ${strict_warnings} $<$<BOOL:${SIMD_QUICKHEAP_WERROR}>:${warnings_as_errors}>)

# The flag that builds for the CPU at hand.
include(CheckCXXCompilerFlag)
set(SIMD_QUICKHEAP_HOST_FLAGS "-march=native" CACHE STRING "The target of the demo and the benchmark")
check_cxx_compiler_flag("${SIMD_QUICKHEAP_HOST_FLAGS}" SIMD_QUICKHEAP_HOST_FLAGS_WORK)
set(host_flags "")
if(SIMD_QUICKHEAP_HOST_FLAGS_WORK AND NOT CMAKE_CROSSCOMPILING)
  separate_arguments(host_flags NATIVE_COMMAND "${SIMD_QUICKHEAP_HOST_FLAGS}")
endif()

find_package(Threads REQUIRED)
include("${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake")
if(NOT SIMD_QUICKHEAP_WITHOUT_XSIMD)
  need_xsimd()
endif()
