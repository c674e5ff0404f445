// The standard searches are undefined under a broken order; this one stays in range regardless.
#pragma once

#include <cstddef>

#include "compiler.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The first index below count from which on `holds` is true, or count. Takes the fewest calls.
template <class Predicate>
SIMD_QUICKHEAP_INLINE std::size_t first_where(std::size_t count, Predicate holds) {
    std::size_t first = 0;
    while (count != 0) {
        const std::size_t half = count / 2;
        const auto is_later = opaque<std::size_t>(!holds(first + half));
        first += (half + 1) & (0 - is_later);
        count = (count - is_later) / 2;
    }
    return first;
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
