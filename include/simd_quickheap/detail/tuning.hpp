// The thresholds that do not depend on the kernel. Tests shrink them, so that small inputs reach
// every path.
#pragma once

#include <cstddef>

#include "target.hpp"

#ifndef SQH_SF
#define SQH_SF 16
#endif
#ifndef SQH_BOTH
#define SQH_BOTH 16
#endif
#ifndef SQH_PACK
#define SQH_PACK 4
#endif
#ifndef SQH_VF
#define SQH_VF (lanes::packed ? 8 * words::size : 32)
#endif
#ifndef SQH_BUBBLE
#define SQH_BUBBLE 8
#endif
#ifndef SQH_TINY
#define SQH_TINY 8
#endif
#ifndef SQH_LONG
#define SQH_LONG 9
#endif
#ifndef SQH_KEEP
#define SQH_KEEP 8
#endif
#ifndef SQH_DIV
#define SQH_DIV 8
#endif
#ifndef SQH_MID
#define SQH_MID 512
#endif
#ifndef SQH_STRIDE
#define SQH_STRIDE 8
#endif
#ifndef SQH_MINB
#define SQH_MINB 64
#endif
#ifndef SQH_LONE
#define SQH_LONE 8
#endif
#ifndef SQH_NARROW
#define SQH_NARROW 32
#endif
#ifndef SQH_SHARE
#define SQH_SHARE 3
#endif
#ifndef SQH_CHAIN
#define SQH_CHAIN 2048
#endif
#ifndef SQH_NEAR
#define SQH_NEAR 2
#endif

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

struct tuning {
    // Caps the front that a kernel asks for.
    std::size_t max_front = 256;
    // Every layer pins a block, so the smallest blocks set the memory of small queues.
    std::size_t min_block = SQH_MINB;
    // Past this size, longer blocks save no time.
    std::size_t max_block_bytes = std::size_t{64} * 1024;
    // How many layers may be added between two rounds of joins.
    std::size_t layer_step = 8;
    // A smaller bucket cannot waste enough to pay for a guaranteed pivot. At least 32.
    std::size_t min_lopsided = 128;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
