// Asks the CPU, once, whether it runs the AVX2 kernel.
#pragma once

#include "../../base/compiler.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

#ifdef SIMD_QUICKHEAP_DISPATCHES

enum class avx2_support : unsigned char { unknown, absent, present };

// Initialised before any code runs. Threads may race to set it, but all to the same value. Not a
// std::atomic, which would add a header.
SIMD_QUICKHEAP_HIDDEN inline constinit auto known_avx2_support = avx2_support::unknown;

struct cpuid_words {
    unsigned a, b, c, d;
};

inline cpuid_words ask_cpu(unsigned leaf) noexcept {
    cpuid_words out{};
    __asm__ volatile("cpuid"
                     : "=a"(out.a), "=b"(out.b), "=c"(out.c), "=d"(out.d)
                     : "a"(leaf), "c"(0));
    return out;
}

// Checks each feature that target.hpp allows in vector code. Not __builtin_cpu_supports, which
// needs a start-up call and the compiler's run-time library.
inline bool ask_for_avx2() noexcept {
    constexpr unsigned sse3_to_sse4_2 = 1U << 0U | 1U << 9U | 1U << 19U | 1U << 20U;
    constexpr unsigned popcnt = 1U << 23U;
    constexpr unsigned xgetbv_and_avx = 1U << 27U | 1U << 28U;
    constexpr unsigned basics = sse3_to_sse4_2 | popcnt | xgetbv_and_avx;
    constexpr unsigned bmi_avx2_bmi2 = 1U << 3U | 1U << 5U | 1U << 8U;
    if (ask_cpu(0).a < 7 || (ask_cpu(1).c & basics) != basics ||
        (ask_cpu(7).b & bmi_avx2_bmi2) != bmi_avx2_bmi2) {
        return false;
    }
    // The system must also save the wide registers when it switches tasks.
    constexpr unsigned xmm_and_ymm = 0b110;
    unsigned saved = 0;
    __asm__ volatile("xgetbv" : "=a"(saved) : "c"(0) : "edx");
    return (saved & xmm_and_ymm) == xmm_and_ymm;
}

// Not marked as cold, since g++ 12 would then treat its callers as cold too.
SIMD_QUICKHEAP_NOINLINE inline bool learn_avx2_support() noexcept {
    auto found = ask_for_avx2() ? avx2_support::present : avx2_support::absent;
    __atomic_store(&known_avx2_support, &found, __ATOMIC_RELAXED);
    return found == avx2_support::present;
}

SIMD_QUICKHEAP_INLINE bool cpu_runs_avx2() noexcept {
    auto known = avx2_support::unknown;
    __atomic_load(&known_avx2_support, &known, __ATOMIC_RELAXED);
    return __builtin_expect(known == avx2_support::present, 1) ||
           (known == avx2_support::unknown && learn_avx2_support());
}

#else

// Without dispatch, this is called only where the flags guarantee AVX2.
constexpr bool cpu_runs_avx2() noexcept {
    return true;
}

#endif

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
