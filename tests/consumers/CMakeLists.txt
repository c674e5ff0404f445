foreach(way IN ITEMS install moved_prefix archive deb submodule fetch_content without_xsimd old_xsimd pkg_config plain_include
                     single_header)
  add_test(NAME consumer.${way} COMMAND "${CMAKE_COMMAND}" -E env "CXX=${CMAKE_CXX_COMPILER}"
    "CMAKE=${CMAKE_COMMAND}" "CMAKE_GENERATOR=${CMAKE_GENERATOR}" "SOURCE=${PROJECT_SOURCE_DIR}"
    "VERSION=${PROJECT_VERSION}" "DEPS=${SIMD_QUICKHEAP_DEPS_DIR}" "XSIMD=${SIMD_QUICKHEAP_XSIMD_INCLUDE_DIR}"
    "${CMAKE_CURRENT_SOURCE_DIR}/check" ${way})
  set_tests_properties(consumer.${way} PROPERTIES SKIP_REGULAR_EXPRESSION "skipped: .* is not installed")
endforeach()
