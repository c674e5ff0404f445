need_zlib()
if(zlib_needs_c)
  enable_language(C)
endif()
find_package(Iconv REQUIRED)

add_library(graphs STATIC
  graphs/byte_reader.cpp graphs/dimacs.cpp graphs/hyperbolic.cpp graphs/line_reader.cpp graphs/summary.cpp)
target_include_directories(graphs PUBLIC .)
target_link_libraries(graphs PUBLIC development zlib Iconv::Iconv)

if(SIMD_QUICKHEAP_DEMO OR (BUILD_TESTING AND SIMD_QUICKHEAP_TEST_SCOPE STREQUAL all))
  add_executable(demo demo/main.cpp)
  target_link_libraries(demo PRIVATE graphs)
  target_compile_options(demo PRIVATE ${host_flags})
endif()

if(SIMD_QUICKHEAP_BENCH)
  add_subdirectory(suite)
endif()
