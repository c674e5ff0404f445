# An overlay port, which builds from the checkout that it lies in:
#     vcpkg install simd-quickheap --overlay-ports=tools/vcpkg
# That path is a link to this folder. vcpkg's binary cache notices a change only in the port's own
# folder, so the port must lie beside the headers.
file(REAL_PATH "${CMAKE_CURRENT_LIST_DIR}" port_folder)
get_filename_component(SOURCE_PATH "${port_folder}" DIRECTORY)
set(VCPKG_BUILD_TYPE release)  # there are only headers

vcpkg_cmake_configure(SOURCE_PATH "${SOURCE_PATH}" OPTIONS -DBUILD_TESTING=OFF)
vcpkg_cmake_install()
vcpkg_cmake_config_fixup(PACKAGE_NAME simd_quickheap CONFIG_PATH share/cmake/simd_quickheap)

file(REMOVE_RECURSE "${CURRENT_PACKAGES_DIR}/share/doc")
vcpkg_install_copyright(FILE_LIST "${SOURCE_PATH}/LICENSE")
