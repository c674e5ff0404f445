// The kernel that this file is built to test, with the usual thresholds and with tiny ones.
#pragma once

#include <cstdint>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>

#include "subject.hpp"

#ifdef SIMD_QUICKHEAP_TESTED_KERNEL
static_assert(sqh::native_isa == sqh::isa::SIMD_QUICKHEAP_TESTED_KERNEL);
#endif

namespace support {
inline namespace SIMD_QUICKHEAP_TARGET {

struct usual : sqh::kernel_traits<> {
    static void took(sqh::detail::path way) noexcept {
        paths_taken |= std::uint64_t{1} << static_cast<unsigned>(way);
    }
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

enum class cpu_model { actual, without_avx2 };

// Makes run-time dispatch take the CPU for that one.
inline void pretend([[maybe_unused]] cpu_model model) {
#ifdef SIMD_QUICKHEAP_DISPATCHES
    using enum sqh::detail::avx2_support;
    static const bool has_avx2 = sqh::detail::cpu_runs_avx2();
    sqh::detail::known_avx2_support = model == cpu_model::actual && has_avx2 ? present : absent;
#endif
}

// Under run-time dispatch, once for each path that this CPU can take.
template <class Body>
void for_each_cpu_model(Body body) {
    body.template operator()<cpu_model::actual>();
    if constexpr (sqh::native_isa == sqh::isa::dispatch) {
        pretend(cpu_model::actual);
        if (sqh::detail::cpu_runs_avx2()) body.template operator()<cpu_model::without_avx2>();
    }
}

inline std::string build_name(cpu_model model) {
    return std::string(sqh::to_string(sqh::native_isa)) +
#ifdef SIMD_QUICKHEAP_XSIMD
           " with xsimd" +
#endif
           (model == cpu_model::actual ? "" : " without AVX2");
}

}  // namespace SIMD_QUICKHEAP_TARGET
}  // namespace support
