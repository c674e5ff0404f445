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
    // The most that a refill may find left to split. At least 32.
    std::size_t max_unsplit = 2048;
    // How many elements one call works on ahead of need. With the refill's own splits, that stays
    // well under 50,000 comparisons and moves.
    std::size_t slice = 8192;
    // How many elements may enter or leave the layers between two slices.
    std::size_t tick = 256;
    // A changing queue looks at one call in about this many, to estimate where its stale entries
    // lie. A larger sample would cost time, and a smaller one could miss a row long enough to
    // stall.
    std::uint32_t calls_per_sample = 32;
    // After this many changes of one id, its stamps start again.
    std::int32_t max_stamp = INT32_MAX;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
