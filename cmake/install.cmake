# Install rules, the CMake and pkg-config packages, and CPack. All of it can be moved afterwards.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_DATADIR}/cmake/simd_quickheap")
set(pkgconfig_dir "${CMAKE_INSTALL_DATADIR}/pkgconfig")

install(DIRECTORY include/simd_quickheap TYPE INCLUDE)
install(FILES LICENSE DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/simd_quickheap")
install(FILES tools/simd_quickheap_gdb.py DESTINATION "${CMAKE_INSTALL_DATADIR}/simd_quickheap")
install(TARGETS simd_quickheap EXPORT simd_quickheap-targets
  INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT simd_quickheap-targets NAMESPACE simd_quickheap:: DESTINATION "${package_dir}")

# Every release keeps the programs of earlier ones working.
write_basic_package_version_file(simd_quickheap-config-version.cmake
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
configure_package_config_file(cmake/simd_quickheap-config.cmake.in simd_quickheap-config.cmake
  INSTALL_DESTINATION "${package_dir}" NO_SET_AND_CHECK_MACRO)
install(FILES cmake/use-xsimd.cmake "${PROJECT_BINARY_DIR}/simd_quickheap-config.cmake"
  "${PROJECT_BINARY_DIR}/simd_quickheap-config-version.cmake" DESTINATION "${package_dir}")

file(RELATIVE_PATH include_from_pkgconfig
  "${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/simd_quickheap.pc.in simd_quickheap.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/simd_quickheap.pc" DESTINATION "${pkgconfig_dir}")

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME "simd_quickheap-${PROJECT_VERSION}")
  set(CPACK_PACKAGE_CONTACT "The simd_quickheap authors")
  set(CPACK_RESOURCE_FILE_LICENSE "${PROJECT_SOURCE_DIR}/LICENSE")
  set(CPACK_SOURCE_IGNORE_FILES "/build/" "/\\\\.git/")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_NAME libsimd-quickheap-dev)
  set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE all)
  set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libxsimd-dev (>= 8.1)")
  include(CPack)
endif()
