# A user's project with a named module, for the leg "modules" of ../run.
cmake_minimum_required(VERSION 3.28)
project(modules CXX)
add_subdirectory(../../.. simd_quickheap)
find_package(Threads REQUIRED)

add_library(queues)
target_sources(queues PUBLIC FILE_SET CXX_MODULES FILES queues.cppm)
target_link_libraries(queues PUBLIC simd_quickheap::simd_quickheap Threads::Threads)

add_executable(importer importer.cc)
target_link_libraries(importer PRIVATE queues)

add_executable(includer ../plain_use.cpp)
target_link_libraries(includer PRIVATE simd_quickheap::simd_quickheap Threads::Threads)
