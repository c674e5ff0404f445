// The version of xsimd that the stand-in follows.
#pragma once

#define XSIMD_VERSION_MAJOR 8
#define XSIMD_VERSION_MINOR 1
