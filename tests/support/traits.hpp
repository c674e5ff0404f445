// The kernel that this file is built to test, with the usual thresholds and with tiny ones.
#pragma once

#include <cstdint>
#include <simd_quickheap/simd_quickheap.hpp>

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
    static constexpr sqh::detail::tuning tuning{
        .max_front = 8, .max_block_bytes = 256, .layer_step = 2, .min_lopsided = 32};
};

}  // namespace SIMD_QUICKHEAP_TARGET
}  // namespace support
