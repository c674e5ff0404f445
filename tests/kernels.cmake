# Which kernels are tested, and how far.

# The kernels that this compiler can build, and the flags of each.
set(kernels scalar)
if(NOT MSVC OR NOT SIMD_QUICKHEAP_WITHOUT_XSIMD)
  set(has_vectors ON)
endif()
set(scalar_flags -DSIMD_QUICKHEAP_SCALAR)
if(WIN32 AND CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_SIZEOF_VOID_P EQUAL 8
   AND NOT CMAKE_CXX_FLAGS MATCHES SIMD_QUICKHEAP_UNALIGNED_VECTOR_MOVES)
  # Vector code is not safe there, and the library refuses it.
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64|i.86)$")
  if(CMAKE_SIZEOF_VOID_P EQUAL 8 AND NOT MSVC)
    list(APPEND kernels dispatch)
    set(dispatch_flags -mno-avx2)
  endif()
  if(has_vectors)
    list(APPEND kernels avx2 avx512)
  endif()
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64|ARM64)$" AND has_vectors)
  list(APPEND kernels neon)
endif()

# Those that this CPU runs. An emulator is asked too, since Wine has only what the CPU has.
set(runnable_kernels ${kernels})
if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
  include(CheckCXXSourceRuns)
  set(CMAKE_REQUIRED_INCLUDES "${CMAKE_CURRENT_SOURCE_DIR}")
  foreach(kernel IN ITEMS avx2 avx512)
    check_cxx_source_runs("#include \"support/cpu.hpp\"
      int main() { return support::cpu_runs(\"${kernel}\") ? 0 : 1; }" SIMD_QUICKHEAP_CPU_RUNS_${kernel})
    if(NOT SIMD_QUICKHEAP_CPU_RUNS_${kernel})
      list(REMOVE_ITEM runnable_kernels ${kernel})
    endif()
  endforeach()
endif()

# The scope decides which kernels are built, and which of them get
#   thorough_kernels: every subject, in place of a sample;
#   checked_kernels:     a check of each operation against scalar's;
#   large_kernels:    the tests on a million elements.
set(thorough_kernels ${runnable_kernels})
set(large_kernels "")
if(SIMD_QUICKHEAP_TEST_SCOPE STREQUAL "all")
  set(large_kernels ${kernels})
  if(dispatch IN_LIST kernels)
    set(thorough_kernels dispatch)  # it runs AVX-512, AVX2 and scalar code
    list(REMOVE_ITEM large_kernels avx2)
  endif()
elseif(SIMD_QUICKHEAP_TEST_SCOPE STREQUAL "library")
  if(dispatch IN_LIST kernels)
    list(GET runnable_kernels -1 thorough_kernels)
    set(runnable_kernels scalar dispatch ${thorough_kernels})
    list(REMOVE_DUPLICATES runnable_kernels)
  endif()
  set(kernels ${runnable_kernels})
elseif(SIMD_QUICKHEAP_TEST_SCOPE STREQUAL "kernels")
  if(dispatch IN_LIST kernels)
    list(REMOVE_ITEM thorough_kernels scalar)
  endif()
  set(kernels ${runnable_kernels})
  set(large_kernels ${kernels})
elseif(SIMD_QUICKHEAP_TEST_SCOPE STREQUAL "smoke")
  set(thorough_kernels "")
elseif(SIMD_QUICKHEAP_TEST_SCOPE STREQUAL "quick")
  set(thorough_kernels "")
  set(kernels ${runnable_kernels})
else()
  message(FATAL_ERROR
    "SIMD_QUICKHEAP_TEST_SCOPE is '${SIMD_QUICKHEAP_TEST_SCOPE}'. The scopes are all, quick, library, kernels and smoke.")
endif()

set(checked_kernels "")
if(thorough_kernels)
  set(checked_kernels ${runnable_kernels})
  list(REMOVE_ITEM checked_kernels scalar)
endif()
