// Which kernels the CPU at hand can run.
#pragma once

#include <string_view>

#ifdef _WIN32
#include <windows.h>
#endif

namespace support {

inline bool cpu_runs([[maybe_unused]] std::string_view kernel) {
#if defined(_WIN32)
    // cl lacks __builtin_cpu_supports, and clang-cl does not link the library that it needs.
    constexpr DWORD avx2 = 40, avx512f = 41;  // older SDKs have no names for these
    if (kernel == "avx2") return IsProcessorFeaturePresent(avx2) != 0;
    if (kernel == "avx512") return IsProcessorFeaturePresent(avx512f) != 0;
#elif defined(__x86_64__) || defined(__i386__)
    if (kernel == "avx2") return __builtin_cpu_supports("avx2") != 0;
    if (kernel == "avx512") return __builtin_cpu_supports("avx512f") != 0;
#endif
    return true;
}

}  // namespace support
