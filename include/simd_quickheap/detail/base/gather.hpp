// Copies plain elements in a given order.
#pragma once

#include <cstddef>
#include <cstdint>

#include "branchless.hpp"
#include "compiler.hpp"
#include "plain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Fills `to` from source[order[0]], source[order[1]] and so on. The two ranges must not overlap.
template <plain T>
SIMD_QUICKHEAP_NOINLINE void gather(T* to, const T* source, const std::int32_t* order,
                                    std::size_t count) noexcept {
    // Without opaque(), the compiler would use a vector gather, which is slower.
    const auto fetch = [&](std::size_t i) SIMD_QUICKHEAP_INLINE_LAMBDA {
        detail::put(to + i, source[opaque<std::size_t>(static_cast<std::uint32_t>(order[i]))]);
    };
    if (count < 4) {
        for (std::size_t i = 0; i < count; ++i) fetch(i);
        return;
    }
    // The last four copies may repeat earlier ones, so that only one branch depends on the count.
    for (std::size_t i = 0; i + 4 < count; i += 4) {
        fetch(i), fetch(i + 1), fetch(i + 2), fetch(i + 3);
    }
    fetch(count - 4), fetch(count - 3), fetch(count - 2), fetch(count - 1);
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
