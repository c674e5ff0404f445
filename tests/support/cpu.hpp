// Which kernels the CPU at hand can run.
#pragma once

#include <string_view>

namespace support {

inline bool cpu_runs([[maybe_unused]] std::string_view kernel) {
#if defined(__x86_64__) || defined(__i386__)
    if (kernel == "avx2") return __builtin_cpu_supports("avx2") != 0;
    if (kernel == "avx512") return __builtin_cpu_supports("avx512f") != 0;
#endif
    return true;
}

}  // namespace support
