// Run-time dispatch: asks the CPU once which kernel it runs best.
#pragma once

#include "../../../isa.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

#ifdef SIMD_QUICKHEAP_DISPATCHES

enum class cpu_level : unsigned char { unknown, baseline, avx2, avx512 };

// Initialised before any code runs. Threads may race to set it, but all to the same value. Not a
// std::atomic, which would add a header.
SIMD_QUICKHEAP_HIDDEN inline constinit auto known_cpu_level = cpu_level::unknown;

// The words in which the CPU lists its features, and the system the registers that it saves when it
// switches tasks.
struct cpu_features {
    unsigned leaf_1_ecx;
    unsigned leaf_7_ebx;
    unsigned leaf_7_ecx;
    unsigned saved_registers;
};

// Checks each feature that target.hpp allows in vector code.
constexpr cpu_level level_of(cpu_features cpu) noexcept {
    constexpr unsigned sse3_to_sse4_2 = 1U << 0U | 1U << 9U | 1U << 19U | 1U << 20U;
    constexpr unsigned popcnt_and_avx = 1U << 23U | 1U << 28U;
    constexpr unsigned bmi_avx2_bmi2 = 1U << 3U | 1U << 5U | 1U << 8U;
    constexpr unsigned xmm_and_ymm = 0b110;
    constexpr unsigned avx512f = 1U << 16U;
    constexpr unsigned masks_and_zmm = 0b1110'0000;
    // No kernel uses VBMI2. It tells newer CPUs from Skylake servers, which are faster on AVX2.
    constexpr unsigned vbmi2 = 1U << 6U;
    const auto has = [](unsigned word, unsigned bits) { return (word & bits) == bits; };
    if (!has(cpu.leaf_1_ecx, sse3_to_sse4_2 | popcnt_and_avx) ||
        !has(cpu.leaf_7_ebx, bmi_avx2_bmi2) || !has(cpu.saved_registers, xmm_and_ymm)) {
        return cpu_level::baseline;
    }
    const bool is_wide = has(cpu.leaf_7_ebx, avx512f) && has(cpu.leaf_7_ecx, vbmi2) &&
                         has(cpu.saved_registers, masks_and_zmm);
    return is_wide ? cpu_level::avx512 : cpu_level::avx2;
}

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

// Not by __builtin_cpu_supports, which needs a start-up call and the compiler's run-time library.
inline cpu_features read_cpu_features() noexcept {
    constexpr unsigned has_xgetbv = 1U << 27U;
    const cpuid_words basic = ask_cpu(1);
    if (ask_cpu(0).a < 7 || (basic.c & has_xgetbv) == 0) return {};
    const cpuid_words extended = ask_cpu(7);
    unsigned saved = 0;
    __asm__ volatile("xgetbv" : "=a"(saved) : "c"(0) : "edx");
    return {basic.c, extended.b, extended.c, saved};
}

// Not marked as cold, since g++ 12 would then treat its callers as cold too.
SIMD_QUICKHEAP_NOINLINE inline cpu_level learn_cpu_level() noexcept {
    cpu_level found = level_of(read_cpu_features());
    __atomic_store(&known_cpu_level, &found, __ATOMIC_RELAXED);
    return found;
}

template <isa Set>
SIMD_QUICKHEAP_INLINE bool cpu_runs() noexcept {
    constexpr cpu_level needed = Set == isa::avx512 ? cpu_level::avx512 : cpu_level::avx2;
    auto known = cpu_level::unknown;
    __atomic_load(&known_cpu_level, &known, __ATOMIC_RELAXED);
    return __builtin_expect(known >= needed, 1) ||
           (known == cpu_level::unknown && learn_cpu_level() >= needed);
}

#else

// Without dispatch, this is asked only about instructions that the flags guarantee.
template <isa Set>
constexpr bool cpu_runs() noexcept {
    return true;
}

#endif

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
