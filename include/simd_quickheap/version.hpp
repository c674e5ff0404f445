// The one place that states the version. CMake reads it from here.
#pragma once

#define SIMD_QUICKHEAP_VERSION_MAJOR 0
#define SIMD_QUICKHEAP_VERSION_MINOR 2
#define SIMD_QUICKHEAP_VERSION_PATCH 0
