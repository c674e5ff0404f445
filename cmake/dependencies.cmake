# One function for each dependency of the project's own programs. Each takes the installed one if
# there is one, and otherwise fetches it. The hashes are those of conda-forge's recipes.
include("${CMAKE_CURRENT_LIST_DIR}/fetch.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/use-xsimd.cmake")

# Sets `variable` to a fetched include folder; `source_subdir` is that folder in a download.
function(fetch_headers variable source_subdir name)
  fetch(${name} ${ARGN})
  if(source)
    set(${variable} "${source}/${source_subdir}" CACHE PATH "" FORCE)
  elseif(EXISTS "${prefix}")
    set(${variable} "${prefix}/include" CACHE PATH "" FORCE)
  endif()
endfunction()

# The same, unless `header` is installed.
function(need_headers variable header)
  find_path(${variable} ${header})
  if(NOT ${variable})
    fetch_headers(${variable} ${ARGN})
  endif()
endfunction()

function(need_xsimd)
  set(variable SIMD_QUICKHEAP_XSIMD_INCLUDE_DIR)
  find_path(${variable} xsimd/xsimd.hpp)
  simd_quickheap_check_xsimd(fault "${${variable}}")
  if(fault)
    message(STATUS "${fault}, so a newer one is fetched")
  elseif(${variable})
    return()
  endif()
  fetch_headers(${variable} include xsimd
    URL https://github.com/xtensor-stack/xsimd/archive/refs/tags/14.2.0.tar.gz
    SHA256 21e841ab684b05331e81e7f782431753a029ef7b7d9d6d3ddab837e7782a40ee
    PACKAGES libxsimd-dev)
  simd_quickheap_check_xsimd(fault "${${variable}}")
  if(fault)
    # Or the next run would not try the download again.
    file(REMOVE_RECURSE "${SIMD_QUICKHEAP_DEPS_DIR}/xsimd-debian")
    unset(${variable} CACHE)
    message(FATAL_ERROR "${fault}, and no newer one could be downloaded. Install one and name its "
      "include folder in ${variable}, or set SIMD_QUICKHEAP_WITHOUT_XSIMD.")
  endif()
endfunction()

function(need_simde)
  need_headers(SIMD_QUICKHEAP_SIMDE_INCLUDE_DIR simde/x86/avx512.h . simde
    URL https://github.com/simd-everywhere/simde/archive/refs/tags/v0.8.2.tar.gz
    SHA256 ed2a3268658f2f2a9b5367628a85ccd4cf9516460ed8604eed369653d49b25fb
    PACKAGES libsimde-dev)
endfunction()

# Defines the target catch2, of version 2 or 3.
function(need_catch2)
  add_library(catch2 INTERFACE)
  if(NOT SIMD_QUICKHEAP_CATCH2_INCLUDE_DIR)
    find_package(Catch2 QUIET)
  endif()
  if(TARGET Catch2::Catch2)
    target_link_libraries(catch2 INTERFACE Catch2::Catch2)
    if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
      target_compile_definitions(catch2 INTERFACE SIMD_QUICKHEAP_CATCH2_V3)
    endif()
    return()
  endif()
  need_headers(SIMD_QUICKHEAP_CATCH2_INCLUDE_DIR catch2/catch.hpp extras catch2
    URL https://github.com/catchorg/Catch2/archive/refs/tags/v3.16.0.tar.gz
    SHA256 0957cae5821b17ce07f0833aaa52b5137643a8382203221f363a8303c109af34
    PACKAGES catch2)
  target_include_directories(catch2 SYSTEM INTERFACE "${SIMD_QUICKHEAP_CATCH2_INCLUDE_DIR}")
  # The download's two-file form builds several times faster than its hundred sources.
  set(amalgamated "${SIMD_QUICKHEAP_CATCH2_INCLUDE_DIR}/catch_amalgamated.cpp")
  if(EXISTS "${amalgamated}")
    add_library(catch2_amalgamated STATIC "${amalgamated}")
    target_compile_definitions(catch2_amalgamated PRIVATE CATCH_AMALGAMATED_CUSTOM_MAIN)
    target_compile_options(catch2_amalgamated PRIVATE ${unoptimised})
    target_link_libraries(catch2 INTERFACE catch2_amalgamated)
    target_compile_definitions(catch2 INTERFACE SIMD_QUICKHEAP_CATCH2_AMALGAMATED)
  endif()
endfunction()

# Defines the target zlib.
function(need_zlib)
  add_library(zlib INTERFACE)
  find_package(ZLIB QUIET)
  if(ZLIB_FOUND)
    target_link_libraries(zlib INTERFACE ZLIB::ZLIB)
    return()
  endif()
  fetch(zlib
    URL https://gnupg.org/ftp/gcrypt/zlib/zlib-1.3.2.tar.gz
    SHA256 bb329a0a2cd0274d05519d61c667c062e06990d72e125ee2dfa8de64f0119d16
    PACKAGES zlib1g-dev)
  if(source)
    set(parts adler32 crc32 deflate gzlib gzread inffast inflate inftrees trees zutil)
    list(TRANSFORM parts REPLACE ".+" "${source}/\\0.c")
    add_library(zlib_sources STATIC ${parts})
    target_compile_definitions(zlib_sources PRIVATE HAVE_UNISTD_H)
    target_link_libraries(zlib INTERFACE zlib_sources)
    target_include_directories(zlib SYSTEM INTERFACE "${source}")
    set(zlib_needs_c TRUE PARENT_SCOPE)
  else()
    file(GLOB archive "${prefix}/lib/*/libz.a")
    target_link_libraries(zlib INTERFACE ${archive})
    target_include_directories(zlib SYSTEM INTERFACE "${prefix}/include")
  endif()
endfunction()

# Defines the target google_benchmark.
function(need_benchmark)
  add_library(google_benchmark INTERFACE)
  find_package(benchmark 1.6.1 QUIET)
  if(NOT benchmark_FOUND)
    fetch(benchmark
      URL https://github.com/google/benchmark/archive/v1.9.5.tar.gz
      SHA256 9631341c82bac4a288bef951f8b26b41f69021794184ece969f8473977eaa340
      PACKAGES libbenchmark-dev)
    if(source)
      set(BENCHMARK_ENABLE_TESTING OFF CACHE BOOL "")
      set(BENCHMARK_ENABLE_INSTALL OFF CACHE BOOL "")
      set(BENCHMARK_ENABLE_WERROR OFF CACHE BOOL "")
      add_subdirectory("${source}" "${PROJECT_BINARY_DIR}/google_benchmark" EXCLUDE_FROM_ALL)
    else()
      find_package(benchmark QUIET PATHS "${prefix}" NO_DEFAULT_PATH)
    endif()
  endif()
  target_link_libraries(google_benchmark INTERFACE $<TARGET_NAME_IF_EXISTS:benchmark::benchmark>)
endfunction()

# Defines a target for one of the benchmark's rivals, or says that it is left out.
function(want_rival target package header)
  set(unpacked "${SIMD_QUICKHEAP_DEPS_DIR}/${target}-debian")
  find_path(${target}_include ${header})
  if(NOT ${target}_include)
    execute_process(COMMAND sh "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/unpack-debs" "${unpacked}" ${package})
    find_path(${target}_include ${header} PATHS "${unpacked}/usr/include" NO_DEFAULT_PATH)
  endif()
  if(NOT ${target}_include)
    message(WARNING "The benchmark goes without ${target}. On Debian: apt-get install ${package}")
    return()
  endif()
  add_library(${target} INTERFACE)
  target_include_directories(${target} SYSTEM INTERFACE "${${target}_include}")
  foreach(name IN LISTS ARGN)
    find_library(${name}_library ${name} REQUIRED
      HINTS "${${target}_include}/../lib" PATH_SUFFIXES ${CMAKE_LIBRARY_ARCHITECTURE})
    # Unlike the newer tag, this path also serves the libraries' own dependencies.
    target_link_libraries(${target} INTERFACE "${${name}_library}" $<$<PLATFORM_ID:Linux>:-Wl,--disable-new-dtags>)
  endforeach()
endfunction()
