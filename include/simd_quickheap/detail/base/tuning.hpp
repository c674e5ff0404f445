// The thresholds that do not depend on the kernel. Tests shrink them, so that small inputs reach
// every path.
#pragma once

#include <cstddef>
#include <cstdint>

#include "target.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

struct tuning {
    // Caps the front that a kernel asks for.
    std::size_t max_front = 128;
    // Past this size, longer blocks save no time.
    std::size_t max_block_bytes = std::size_t{64} * 1024;
    // How many layers may be added between two rounds of joins.
    std::size_t layer_step = 8;
    // A smaller bucket cannot waste enough to pay for a guaranteed pivot. At least 32.
    std::size_t min_lopsided = 128;
    // After this many changes, a queue with ids or handles starts its stamps again.
    std::int32_t max_stamp = INT32_MAX;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
