# Windows on Arm64 needs a newer xsimd than other platforms, and clang a newer one than cl.
include("${CMAKE_CURRENT_LIST_DIR}/../../cmake/use-xsimd.cmake")
file(WRITE xsimd_14_2/xsimd/config/xsimd_config.hpp
  "#define XSIMD_VERSION_MAJOR 14\n#define XSIMD_VERSION_MINOR 2\n")
set(WIN32 TRUE)
set(MSVC TRUE)
set(CMAKE_CXX_COMPILER_ARCHITECTURE_ID ARM64)
simd_quickheap_check_xsimd(with_cl "${CMAKE_CURRENT_BINARY_DIR}/xsimd_14_2")
set(CMAKE_CXX_COMPILER_ID Clang)
simd_quickheap_check_xsimd(with_clang "${CMAKE_CURRENT_BINARY_DIR}/xsimd_14_2")
if(with_cl OR NOT with_clang MATCHES "older than 14.3")
  message(FATAL_ERROR "cl: '${with_cl}'; clang: '${with_clang}'")
endif()
