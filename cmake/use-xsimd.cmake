# Gives a target xsimd's include path, from wherever the consumer has it. Installed with the package.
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

  if(NOT paths)
    message(STATUS "simd_quickheap: xsimd was not found, so queues will use the scalar kernel. "
      "For the vector kernels, install xsimd 8.1 or later (Debian: libxsimd-dev; conda-forge, "
      "Homebrew, vcpkg: xsimd), add it to this project first, or set "
      "SIMD_QUICKHEAP_XSIMD_INCLUDE_DIR; then compile with -march=native or -mavx2.")
    # The consumer may still define it further down.
    set(paths "$<$<TARGET_EXISTS:xsimd>:$<TARGET_PROPERTY:xsimd,INTERFACE_INCLUDE_DIRECTORIES>>")
  endif()
  target_include_directories(${target} SYSTEM INTERFACE "$<BUILD_INTERFACE:${paths}>")
endfunction()
