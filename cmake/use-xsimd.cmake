# Finds xsimd for the library's target. Installed with the package.

# Sets `variable` to why the xsimd in these folders cannot be used, or to nothing. The headers make
# the same check, and also judge an xsimd whose version cannot be read here.
function(simd_quickheap_check_xsimd variable)
  set(least 8.1)
  if(WIN32 AND CMAKE_CXX_COMPILER_ID MATCHES Clang
     AND "${CMAKE_CXX_COMPILER_ARCHITECTURE_ID};${CMAKE_SYSTEM_PROCESSOR}" MATCHES "^;?(ARM64|arm64|aarch64)")
    set(least 14.3)
  elseif(MSVC AND CMAKE_CXX_COMPILER_ARCHITECTURE_ID MATCHES ARM64)
    set(least 14.2)
  endif()
  set(${variable} "" PARENT_SCOPE)
  foreach(folder IN LISTS ARGN)
    string(REGEX REPLACE "^\\$<BUILD_INTERFACE:(.*)>$" "\\1" folder "${folder}")
    set(config "${folder}/xsimd/config/xsimd_config.hpp")
    if(EXISTS "${config}")
      file(STRINGS "${config}" version REGEX "^#define XSIMD_VERSION_(MAJOR|MINOR) ")
      string(REGEX REPLACE "[^0-9;]" "" version "${version}")
      string(REPLACE ";" "." version "${version}")
      if(version VERSION_LESS least)
        set(${variable} "xsimd ${version} in ${folder} is older than ${least}" PARENT_SCOPE)
      endif()
      return()
    endif()
  endforeach()
endfunction()

# Gives a target xsimd's include path, from wherever the consumer has it.
#
# It takes only the path: Debian's xsimd target links to an xtl that is not there, and xsimd's
# version file accepts a single major version.
function(simd_quickheap_use_xsimd target)
  set(paths "")
  foreach(own IN ITEMS xsimd::xsimd xsimd)
    if(TARGET ${own})
      get_target_property(paths ${own} INTERFACE_INCLUDE_DIRECTORIES)
    endif()
  endforeach()

  if(NOT paths)
    set(hints "")
    foreach(root IN ITEMS "${xsimd_ROOT}" "$ENV{xsimd_ROOT}")
      if(root)
        list(APPEND hints "${root}/include")
      endif()
    endforeach()
    if(xsimd_DIR)
      list(APPEND hints "${xsimd_DIR}/../../../include" "${xsimd_DIR}/../../../../include")
    endif()
    find_path(SIMD_QUICKHEAP_XSIMD_INCLUDE_DIR xsimd/xsimd.hpp HINTS ${hints}
      DOC "The folder that holds xsimd/xsimd.hpp")
    set(paths "${SIMD_QUICKHEAP_XSIMD_INCLUDE_DIR}")
  endif()

  simd_quickheap_check_xsimd(fault ${paths})
  if(NOT paths AND NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    set(fault "xsimd was not found")
  endif()
  if(fault OR NOT paths)
    # So that the next configuration finds a newer one.
    unset(SIMD_QUICKHEAP_XSIMD_INCLUDE_DIR CACHE)
    if(fault AND NOT simd_quickheap_FIND_QUIETLY)
      message(STATUS "simd_quickheap: ${fault}. Compilers other than g++ and clang then get scalar "
        "code. For their vector kernels, install xsimd 8.1 or later (Debian: libxsimd-dev; conda-forge, "
        "Homebrew, vcpkg: xsimd), add it to this project first, or set "
        "SIMD_QUICKHEAP_XSIMD_INCLUDE_DIR.")
    endif()
    # The consumer may still define it further down.
    set(paths "$<$<TARGET_EXISTS:xsimd>:$<TARGET_PROPERTY:xsimd,INTERFACE_INCLUDE_DIRECTORIES>>")
  endif()
  target_include_directories(${target} SYSTEM INTERFACE "$<BUILD_INTERFACE:${paths}>")
endfunction()
