// Finds a new element's layer among the pivots' sort keys.
#pragma once

#include <bit>
#include <cstddef>

#include "../../base/compiler.hpp"
#include "../isa/ops.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The lowest pivot's sort key must not be greater than `sort key`. The scan then ends within the padding.
template <class Ops, std::size_t Width, class SortKey>
SIMD_QUICKHEAP_VECTOR_ENTRY std::size_t count_greater_sort_keys(const SortKey* sort_keys, SortKey sort_key) noexcept {
    using batch = typename Ops::template batch<SortKey>;
    const vector_scope scope;
    const batch own(sort_key);
    std::size_t greater = 0;
    for (std::size_t scanned = 0; greater == scanned; scanned += Width) {
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t i = 0; i < Width; i += batch::size) {
            const unsigned bits = Ops::bits(batch::load_aligned(sort_keys + scanned + i) > own);
            greater += static_cast<std::size_t>(std::popcount(bits));
        }
    }
    return greater;
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
