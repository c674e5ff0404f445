if(NOT CMAKE_CXX_COMPILER_ID MATCHES Clang)
  message(FATAL_ERROR "The fuzzers need clang and libFuzzer. On Debian: apt-get install clang-19 libclang-rt-19-dev")
endif()

add_executable(fuzz_queue fuzzer.cpp queue_body.cpp)
target_compile_definitions(fuzz_queue PRIVATE FUZZ_BODY=drive_queue)
target_link_libraries(fuzz_queue PRIVATE test_support -fsanitize=fuzzer)

# Each kernel that this CPU runs.
include(CheckCXXSourceRuns)
set(CMAKE_REQUIRED_INCLUDES "${CMAKE_CURRENT_SOURCE_DIR}/..")
foreach(kernel IN LISTS kernels)
  check_cxx_source_runs("#include \"support/cpu.hpp\"
    int main() { return support::cpu_runs(\"${kernel}\") ? 0 : 1; }" SIMD_QUICKHEAP_CPU_RUNS_${kernel})
  if(SIMD_QUICKHEAP_CPU_RUNS_${kernel})
    target_sources(fuzz_queue PRIVATE $<TARGET_OBJECTS:subjects_${kernel}>)
  else()
    message(WARNING "This CPU lacks ${kernel}, so that kernel is not fuzzed.")
  endif()
endforeach()

add_executable(fuzz_reader fuzzer.cpp reader_body.cpp)
target_compile_definitions(fuzz_reader PRIVATE FUZZ_BODY=feed_reader)
target_include_directories(fuzz_reader PRIVATE ..)
target_link_libraries(fuzz_reader PRIVATE graphs -fsanitize=fuzzer)
