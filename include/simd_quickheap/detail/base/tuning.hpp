// The thresholds that do not depend on the kernel. Tests shrink them, so that small inputs reach
// every path.
#pragma once

#include <cstddef>
#include <cstdint>

#include "target.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

struct tuning {
    // The longest sorted front, whatever a kernel could handle.
    std::size_t max_front = 128;
    // Past this size, longer blocks save no time.
    std::size_t max_block_bytes = std::size_t{64} * 1024;
    // How many layers may be added between two rounds of joins. More would make each push scan more
    // pivots, and fewer would make the rounds frequent.
    std::size_t layer_step = 8;
    // Lopsided splits of a smaller bucket waste too little to pay for a guaranteed pivot. Must be
    // at least 32.
    std::size_t min_lopsided = 128;
    // The longest bucket that a refill may have to split at once. Must be at least 32.
    std::size_t max_unsplit = 2048;
    // How many elements one call works on ahead of need. With the refill's own splits, that stays
    // well under 50,000 comparisons and moves.
    std::size_t slice = 8192;
    // How many elements may enter or leave the layers between two slices. Each then earns 32
    // elements of a slice, which is more than the splits need.
    std::size_t tick = 256;
    // A changing queue looks at one call in about this many, to estimate where its stale entries
    // lie. A larger sample would cost time, and a smaller one could miss a row long enough to
    // stall.
    std::uint32_t calls_per_sample = 32;
    // After this many changes of one id, its versions start again.
    std::int32_t max_version = INT32_MAX;
    // The most ids in a winner tree, a power of four from 16 on. It keeps only half as many for
    // long, since past that the quickheap is as fast.
    std::uint32_t max_tree = 1024;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
