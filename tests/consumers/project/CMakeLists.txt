# A user's project. ../check copies it out of the checkout, and says how it gets the library.
cmake_minimum_required(VERSION 3.21)
project(consumer CXX)
include(CTest)

if(OWN_XSIMD)
  add_library(xsimd INTERFACE)
  target_include_directories(xsimd INTERFACE "${OWN_XSIMD}")
endif()

if(WAY STREQUAL submodule)
  add_subdirectory(external/simd_quickheap)
elseif(WAY STREQUAL fetch_content)
  include(FetchContent)
  FetchContent_Declare(simd_quickheap GIT_REPOSITORY "${REPOSITORY}" GIT_TAG main)
  FetchContent_MakeAvailable(simd_quickheap)
else()
  # The first release's version, which every later one must satisfy.
  find_package(simd_quickheap 0.1 REQUIRED)
  find_package(simd_quickheap ${VERSION} EXACT REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE simd_quickheap::simd_quickheap)
