// Reads the compiler's target macros.
#pragma once

#if defined(__AVX512F__)
#define SIMD_QUICKHEAP_TARGET_LEVEL avx512
#elif defined(__AVX2__)
#define SIMD_QUICKHEAP_TARGET_LEVEL avx2
#elif defined(__AVX__)
#define SIMD_QUICKHEAP_TARGET_LEVEL avx
#elif defined(__SSE4_2__)
#define SIMD_QUICKHEAP_TARGET_LEVEL sse4_2
#elif defined(__SSE4_1__)
#define SIMD_QUICKHEAP_TARGET_LEVEL sse4_1
#elif defined(__SSSE3__)
#define SIMD_QUICKHEAP_TARGET_LEVEL ssse3
#elif (defined(__ARM_NEON) && defined(__aarch64__) && !defined(__ARM_BIG_ENDIAN)) || \
    defined(_M_ARM64)
#define SIMD_QUICKHEAP_TARGET_LEVEL neon
#define SIMD_QUICKHEAP_TARGET_NEON
#else
#define SIMD_QUICKHEAP_TARGET_LEVEL base
#endif

// Extensions that compilers use unasked, and that some CPUs of the same level lack.
#if defined(__AVX512VBMI2__)
#define SIMD_QUICKHEAP_TARGET_EXTRA _vbmi2
#elif defined(__AVX512VL__) || defined(__AVX512BW__) || defined(__AVX512DQ__)
#define SIMD_QUICKHEAP_TARGET_EXTRA _vl
#elif defined(__BMI2__)
#define SIMD_QUICKHEAP_TARGET_EXTRA _bmi2
#elif defined(__ARM_FEATURE_SVE2)
#define SIMD_QUICKHEAP_TARGET_EXTRA _sve2
#elif defined(__ARM_FEATURE_SVE)
#define SIMD_QUICKHEAP_TARGET_EXTRA _sve
#else
#define SIMD_QUICKHEAP_TARGET_EXTRA _only
#endif

#if !defined(SIMD_QUICKHEAP_SCALAR) && (defined(__AVX2__) || defined(SIMD_QUICKHEAP_TARGET_NEON))
#if defined(_M_ARM64) && !defined(__ARM_NEON)
#define SIMD_QUICKHEAP_LEAST_XSIMD 1402  // the first that knows NEON on MSVC
#define SIMD_QUICKHEAP_LEAST_XSIMD_NAME "14.2"
#else
#define SIMD_QUICKHEAP_LEAST_XSIMD 801
#define SIMD_QUICKHEAP_LEAST_XSIMD_NAME "8.1"
#endif
#if __has_include(<xsimd/config/xsimd_config.hpp>)
#include <xsimd/config/xsimd_config.hpp>
#endif
#if !defined(XSIMD_VERSION_MAJOR)
#pragma message( \
    "simd_quickheap: these compiler flags allow a vector kernel, but <xsimd/xsimd.hpp> is not on the include path, so the scalar kernel is used. Install xsimd, or define SIMD_QUICKHEAP_SCALAR to silence this.")
#elif XSIMD_VERSION_MAJOR * 100 + XSIMD_VERSION_MINOR < SIMD_QUICKHEAP_LEAST_XSIMD
#pragma message(                                                                                                                \
    "simd_quickheap: these compiler flags allow a vector kernel, but this xsimd is older than " SIMD_QUICKHEAP_LEAST_XSIMD_NAME \
    ", so the scalar kernel is used. Install a newer one, or define SIMD_QUICKHEAP_SCALAR to silence this.")
#else
#define SIMD_QUICKHEAP_VECTOR_KERNELS
#endif
#endif

#if !defined(SIMD_QUICKHEAP_VECTOR_KERNELS)
#define SIMD_QUICKHEAP_NATIVE scalar
#elif defined(__AVX512F__)
#define SIMD_QUICKHEAP_NATIVE avx512
#elif defined(__AVX2__)
#define SIMD_QUICKHEAP_NATIVE avx2
#else
#define SIMD_QUICKHEAP_NATIVE neon
#endif

// The inline namespace around all code. It keeps the linker from merging the functions of files
// that were built for different CPUs.
#define SIMD_QUICKHEAP_PASTE(level, extra, kernel) on_##level##extra##_with_##kernel
#define SIMD_QUICKHEAP_NAME(level, extra, kernel) SIMD_QUICKHEAP_PASTE(level, extra, kernel)
#define SIMD_QUICKHEAP_TARGET                                                     \
    SIMD_QUICKHEAP_NAME(SIMD_QUICKHEAP_TARGET_LEVEL, SIMD_QUICKHEAP_TARGET_EXTRA, \
                        SIMD_QUICKHEAP_NATIVE)
