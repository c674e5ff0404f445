// The standard searches are undefined under a broken order; this one stays in range regardless.
#pragma once

#include <cstddef>

#include "compiler.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The first index below count from which on `holds` is true, or count. The number of steps depends
// on count alone, so no branch depends on an answer.
template <class Predicate>
SIMD_QUICKHEAP_INLINE std::size_t first_where(std::size_t count, Predicate holds) {
    std::size_t first = 0;
    for (std::size_t candidates = count + 1; candidates > 1; candidates -= candidates / 2) {
        const std::size_t half = candidates / 2;
        first += half & (opaque<std::size_t>(holds(first + half - 1)) - 1);
    }
    return first;
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
