// The kernel that this file is built to test, with the usual thresholds and with tiny ones.
#pragma once

#include <cstdint>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>

#include "cpu.hpp"
#include "subject.hpp"

#ifdef SIMD_QUICKHEAP_TESTED_KERNEL
static_assert(sqh::native_isa == sqh::isa::SIMD_QUICKHEAP_TESTED_KERNEL);
#endif

namespace support {
inline namespace SIMD_QUICKHEAP_TARGET {

struct usual : sqh::kernel_traits<> {
    static constexpr bool inserts_on_vectors = true;
    static void took(path way) noexcept { paths_taken |= way.bit(); }
};

// A few hundred elements then reach every path.
struct shrunken : usual {
    static constexpr std::size_t max_front = 8;

    struct tuning : sqh::detail::default_tuning {
        static constexpr std::size_t max_block_bytes = 256;
        static constexpr std::size_t layer_step = 2;
        static constexpr std::size_t min_lopsided = 32;
        static constexpr std::size_t short_bucket = 32;
        static constexpr std::size_t slice = 24;
        static constexpr std::size_t slice_interval = 8;
        static constexpr std::size_t least_flushed_by_partition = 4;
    };

    struct changing_tuning {
        static constexpr std::uint32_t calls_per_sample = 3;
        static constexpr std::int32_t max_version = 1000;
        static constexpr std::uint32_t max_tree = 64;
    };
};

// The best is all that this CPU can run, even where dispatch would not choose it.
enum class cpu_model { best, without_avx512, without_avx2 };

// Makes run-time dispatch take the CPU for that one.
inline void pretend([[maybe_unused]] cpu_model model) {
#ifdef SIMD_QUICKHEAP_DISPATCHES
    using enum sqh::detail::cpu_level;
    static const bool has_avx2 = sqh::detail::cpu_runs<sqh::isa::avx2>();
    static const bool has_avx512 = cpu_runs("avx512");
    sqh::detail::known_cpu_level = model == cpu_model::without_avx2 || !has_avx2 ? baseline
                                   : model == cpu_model::best && has_avx512      ? avx512
                                                                                 : avx2;
#endif
}

// Under run-time dispatch, once for each path that this CPU can take.
template <class Body>
void for_each_cpu_model(Body body) {
    body.template operator()<cpu_model::best>();
    if constexpr (sqh::native_isa == sqh::isa::dispatch) {
        if (cpu_runs("avx512")) body.template operator()<cpu_model::without_avx512>();
        if (cpu_runs("avx2")) body.template operator()<cpu_model::without_avx2>();
    }
}

inline std::string build_name(cpu_model model) {
    return std::string(sqh::to_string(sqh::native_isa)) +
#ifdef SIMD_QUICKHEAP_XSIMD
           " with xsimd" +
#endif
           (model == cpu_model::best             ? ""
            : model == cpu_model::without_avx512 ? " without AVX-512"
                                                 : " without AVX2");
}

}  // namespace SIMD_QUICKHEAP_TARGET
}  // namespace support
