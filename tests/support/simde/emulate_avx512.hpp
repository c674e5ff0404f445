// Included before all else, it has the AVX-512 kernel built on SIMDe, so that any CPU can run it.
#pragma once

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

// Only now, or SIMDe would use the real instructions.
#define __AVX2__ 1     // NOLINT(bugprone-reserved-identifier)
#define __AVX512F__ 1  // NOLINT(bugprone-reserved-identifier)

// NOLINTBEGIN(bugprone-reserved-identifier)
using __mmask8 = simde__mmask8;
using __mmask16 = simde__mmask16;
// NOLINTEND(bugprone-reserved-identifier)

// This build also takes the shuffles of compilers that have no vector types of their own.
#include <simd_quickheap/detail/base/target.hpp>
#undef SIMD_QUICKHEAP_COMPILER_VECTORS
