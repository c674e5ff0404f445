// The version. CMake and the Conan recipe read it from here, and the vcpkg port repeats it.
#pragma once

#define SIMD_QUICKHEAP_VERSION_MAJOR 0
#define SIMD_QUICKHEAP_VERSION_MINOR 4
#define SIMD_QUICKHEAP_VERSION_PATCH 0
