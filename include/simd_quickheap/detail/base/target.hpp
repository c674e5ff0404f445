// Reads the compiler's target macros.
#pragma once

#if defined(__AVX512F__)
#define SIMD_QUICKHEAP_TARGET_LEVEL avx512
#elif defined(__AVX2__)
#define SIMD_QUICKHEAP_TARGET_LEVEL avx2
#elif defined(__AVX__)
#define SIMD_QUICKHEAP_TARGET_LEVEL avx
#elif defined(__SSE4_2__)
#define SIMD_QUICKHEAP_TARGET_LEVEL sse42
#elif defined(__SSE4_1__)
#define SIMD_QUICKHEAP_TARGET_LEVEL sse41
#elif defined(__SSSE3__)
#define SIMD_QUICKHEAP_TARGET_LEVEL ssse3
#elif (defined(__ARM_NEON) && defined(__aarch64__) && !defined(__ARM_BIG_ENDIAN)) || \
    defined(_M_ARM64)
#define SIMD_QUICKHEAP_TARGET_LEVEL neon
#define SIMD_QUICKHEAP_TARGET_NEON
#else
#define SIMD_QUICKHEAP_TARGET_LEVEL any
#endif

// Extensions that compilers use unasked, and that some CPUs of the same level lack.
#if defined(__AVX512VBMI2__)
#define SIMD_QUICKHEAP_TARGET_EXTRA vbmi
#elif defined(__AVX512VL__) || defined(__AVX512BW__) || defined(__AVX512DQ__)
#define SIMD_QUICKHEAP_TARGET_EXTRA vl
#elif defined(__BMI2__)
#define SIMD_QUICKHEAP_TARGET_EXTRA bmi
#elif defined(__ARM_FEATURE_SVE2)
#define SIMD_QUICKHEAP_TARGET_EXTRA sve2
#elif defined(__ARM_FEATURE_SVE)
#define SIMD_QUICKHEAP_TARGET_EXTRA sve
#else
#define SIMD_QUICKHEAP_TARGET_EXTRA
#endif

// Whether AVX2 and AVX-512 code is safe in this build. Emscripten defines their macros too, but has
// neither. For 64-bit Windows, g++ spills vectors to a stack that is not aligned for them, unless
// its assembler makes those moves unaligned. No macro of the compiler's tells whether it does.
#if !defined(SIMD_QUICKHEAP_SCALAR) && \
    (defined(__x86_64__) || defined(__i386__) || defined(_M_X64) || defined(_M_IX86))
#if !defined(__SEH__) || defined(__clang__) || defined(SIMD_QUICKHEAP_UNALIGNED_VECTOR_MOVES)
#define SIMD_QUICKHEAP_X86
#elif defined(__AVX2__)
#pragma message( \
    "simd_quickheap: scalar code is used, since g++ for Windows does not align the stack for vectors. Compile with -Wa,-muse-unaligned-vector-move -DSIMD_QUICKHEAP_UNALIGNED_VECTOR_MOVES for the vector kernel, or define SIMD_QUICKHEAP_SCALAR for silence.")
#endif
#endif

// Whether the compiler has vector types of its own that we may use. On x86 without a flag, that
// takes a target pragma, which g++ drops from the templates that a module exports. No macro tells
// whether this file is a module, only whether modules are turned on.
#if (defined(__GNUC__) || defined(__clang__)) && !defined(SIMD_QUICKHEAP_SCALAR) && \
    !defined(__NVCC__) && !defined(__NVCOMPILER) && !defined(__INTEL_COMPILER) &&   \
    !defined(_M_ARM64EC)
#if defined(SIMD_QUICKHEAP_TARGET_NEON) || (defined(SIMD_QUICKHEAP_X86) && defined(__AVX2__)) || \
    (defined(SIMD_QUICKHEAP_X86) && defined(__x86_64__) && defined(__SSE2__) &&                  \
     (defined(__clang__) || !defined(__cpp_modules) || defined(SIMD_QUICKHEAP_OUTSIDE_MODULES)))
#define SIMD_QUICKHEAP_COMPILER_VECTORS
#endif
#endif

// Where the flags allow a vector kernel, it runs on xsimd if that is there.
#if (defined(SIMD_QUICKHEAP_X86) && defined(__AVX2__)) || \
    (defined(SIMD_QUICKHEAP_TARGET_NEON) && !defined(SIMD_QUICKHEAP_SCALAR))
#if defined(_WIN32) && defined(__clang__) && defined(SIMD_QUICKHEAP_TARGET_NEON)
#define SIMD_QUICKHEAP_LEAST_XSIMD 1403  // 14.2 does not compile there
#define SIMD_QUICKHEAP_LEAST_XSIMD_NAME "14.3"
#elif defined(_M_ARM64) && !defined(__ARM_NEON)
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
#ifndef SIMD_QUICKHEAP_COMPILER_VECTORS
#pragma message( \
    "simd_quickheap: <xsimd/xsimd.hpp> is not on the include path, so this compiler gets scalar code. Install xsimd, or define SIMD_QUICKHEAP_SCALAR for scalar code and silence.")
#endif
#elif XSIMD_VERSION_MAJOR * 100 + XSIMD_VERSION_MINOR < SIMD_QUICKHEAP_LEAST_XSIMD
#pragma message(                                                                \
    "simd_quickheap: this xsimd is older than " SIMD_QUICKHEAP_LEAST_XSIMD_NAME \
    ", and counts as missing. Install a newer one, or define SIMD_QUICKHEAP_SCALAR for scalar code and silence.")
#else
#define SIMD_QUICKHEAP_XSIMD
#endif
#endif

// What the kernels are built on: xsimd (_x), the compiler's vectors (_v) or scalar code (_s).
#if defined(SIMD_QUICKHEAP_XSIMD)
#define SIMD_QUICKHEAP_BASIS _x
#elif defined(SIMD_QUICKHEAP_COMPILER_VECTORS)
#define SIMD_QUICKHEAP_BASIS _v
#else
#define SIMD_QUICKHEAP_BASIS _s
#endif

// The best kernel, and the instruction sets that the build has.
#if !defined(SIMD_QUICKHEAP_XSIMD) && !defined(SIMD_QUICKHEAP_COMPILER_VECTORS)
#define SIMD_QUICKHEAP_NATIVE scalar
#elif defined(SIMD_QUICKHEAP_TARGET_NEON)
#define SIMD_QUICKHEAP_NATIVE neon
#define SIMD_QUICKHEAP_HAS_NEON
#elif defined(__AVX512F__)
#define SIMD_QUICKHEAP_NATIVE avx512
#define SIMD_QUICKHEAP_HAS_AVX2
#define SIMD_QUICKHEAP_HAS_AVX512
#elif defined(__AVX2__)
#define SIMD_QUICKHEAP_NATIVE avx2
#define SIMD_QUICKHEAP_HAS_AVX2
#else
#define SIMD_QUICKHEAP_NATIVE dispatch
#define SIMD_QUICKHEAP_DISPATCHES
#define SIMD_QUICKHEAP_HAS_AVX2
#define SIMD_QUICKHEAP_HAS_AVX512
#endif

// These enclose all code that holds a vector. Under run-time dispatch that code is built for AVX2
// or AVX-512, whatever the flags say. So no #include may stand between them, and kernel/isa/cpu.hpp
// must check each feature that they name.
// clang-format off
#if !defined(SIMD_QUICKHEAP_DISPATCHES)
#define SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
#define SIMD_QUICKHEAP_BEGIN_AVX512_CODE
#define SIMD_QUICKHEAP_END_VECTOR_CODE
#elif defined(__clang__)
#define SIMD_QUICKHEAP_BEGIN_VECTOR_CODE _Pragma( \
    "clang attribute push(__attribute__((target(\"avx2,bmi,bmi2,popcnt\"))), apply_to = function)")
// These versions have a feature for the width, which zig turns off.
#if __clang_major__ >= 18 && __clang_major__ < 22 && !defined(__apple_build_version__)
#define SIMD_QUICKHEAP_BEGIN_AVX512_CODE _Pragma( \
    "clang attribute push(__attribute__((target(\"avx512f,evex512,avx2,bmi,bmi2,popcnt\"))), apply_to = function)")
#else
#define SIMD_QUICKHEAP_BEGIN_AVX512_CODE _Pragma( \
    "clang attribute push(__attribute__((target(\"avx512f,avx2,bmi,bmi2,popcnt\"))), apply_to = function)")
#endif
#define SIMD_QUICKHEAP_END_VECTOR_CODE _Pragma("clang attribute pop")
#else
#define SIMD_QUICKHEAP_BEGIN_VECTOR_CODE \
    _Pragma("GCC push_options") _Pragma("GCC target(\"avx2,bmi,bmi2,popcnt\")")
#define SIMD_QUICKHEAP_BEGIN_AVX512_CODE \
    _Pragma("GCC push_options") _Pragma("GCC target(\"avx512f,avx2,bmi,bmi2,popcnt\")")
#define SIMD_QUICKHEAP_END_VECTOR_CODE _Pragma("GCC pop_options")
#endif
// clang-format on

// The inline namespace around all code, such as any_v or avx2bmi_x. It keeps the linker from
// merging the functions of files that were built for different CPUs. The level and the basis
// together decide the kernel. It is short because it appears in every error message.
#define SIMD_QUICKHEAP_PASTE(level, extra, basis) level##extra##basis
#define SIMD_QUICKHEAP_NAME(level, extra, basis) SIMD_QUICKHEAP_PASTE(level, extra, basis)
#define SIMD_QUICKHEAP_TARGET                                                     \
    SIMD_QUICKHEAP_NAME(SIMD_QUICKHEAP_TARGET_LEVEL, SIMD_QUICKHEAP_TARGET_EXTRA, \
                        SIMD_QUICKHEAP_BASIS)
