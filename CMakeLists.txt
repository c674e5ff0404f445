cmake_minimum_required(VERSION 3.21)

file(STRINGS include/simd_quickheap/version.hpp version REGEX "^#define SIMD_QUICKHEAP_VERSION_")
list(TRANSFORM version REPLACE "^.* " "")
list(JOIN version "." version)
project(simd_quickheap
  VERSION ${version}
  DESCRIPTION "A fast, stable priority queue for C++20"
  LANGUAGES CXX)

add_library(simd_quickheap INTERFACE)
add_library(simd_quickheap::simd_quickheap ALIAS simd_quickheap)
target_compile_features(simd_quickheap INTERFACE cxx_std_20)
# To another project these are system headers, as they are when installed. Our own programs see
# their warnings.
if(NOT PROJECT_IS_TOP_LEVEL)
  set(as_system SYSTEM)
else()
  set(as_system "")
endif()
target_include_directories(simd_quickheap ${as_system} INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
# CMake may turn on g++'s modules for every file, which would cost run-time dispatch. Only a target
# that builds a module must do without: see detail/base/target.hpp.
target_compile_definitions(simd_quickheap INTERFACE
  $<$<NOT:$<BOOL:$<TARGET_PROPERTY:CXX_MODULE_SETS>>>:SIMD_QUICKHEAP_OUTSIDE_MODULES>)

option(SIMD_QUICKHEAP_INSTALL "Add the install rules" ${PROJECT_IS_TOP_LEVEL})
if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_TESTING "Build the tests and the examples" ON)
  option(SIMD_QUICKHEAP_DEMO "Build the demo" OFF)
  option(SIMD_QUICKHEAP_BENCH "Build the benchmark" OFF)
  option(SIMD_QUICKHEAP_FUZZ "Build the fuzzers (needs clang)" OFF)
endif()

if(PROJECT_IS_TOP_LEVEL
   AND (BUILD_TESTING OR SIMD_QUICKHEAP_DEMO OR SIMD_QUICKHEAP_BENCH OR SIMD_QUICKHEAP_FUZZ))
  include(cmake/development.cmake)
  if(NOT SIMD_QUICKHEAP_TEST_SCOPE MATCHES "^(quick|smoke)$")
    add_subdirectory(bench)
  endif()
  if(BUILD_TESTING)
    enable_testing()
  endif()
  if(BUILD_TESTING AND NOT SIMD_QUICKHEAP_TEST_SCOPE STREQUAL quick)
    add_subdirectory(examples)
  endif()
  if(BUILD_TESTING OR SIMD_QUICKHEAP_FUZZ)
    add_subdirectory(tests)
  endif()
endif()

include(cmake/use-xsimd.cmake)
if(NOT SIMD_QUICKHEAP_WITHOUT_XSIMD)
  simd_quickheap_use_xsimd(simd_quickheap)
endif()

if(SIMD_QUICKHEAP_INSTALL)
  include(cmake/install.cmake)
endif()
